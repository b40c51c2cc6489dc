import { toJson } from "@orzo/core/expression";
import {
  describeTraits,
  eventQuerySchema,
  getEvent,
  getSample,
  listEvents,
  listEventTypes,
  listMeters,
  listSamples,
  sampleQuerySchema,
} from "@orzo/core/samples";
import { z } from "zod";
import { EVENTS, filterOf, narrowingSchema, SAMPLES } from "../archive-filter.ts";
import { PAGE_SIZE } from "../page.ts";
import { router, signedInProcedure } from "../trpc.ts";

const MAX_METER_NAMES = 1000;

const byId = z.object({ id: z.string() });

/** Of rows that were read with a limit of PAGE_SIZE + 1: those to show, and the `after` of the next page if there is one. */
function timedPage<Row extends { message_id: string }>(found: Row[], timeOf: (row: Row) => number) {
  const last = found[PAGE_SIZE - 1];
  const next = found.length > PAGE_SIZE ? { time: timeOf(last), message_id: last.message_id } : null;
  return { rows: found.slice(0, PAGE_SIZE), next };
}

/** Lists are newest first. Metadata and notifications come one at a time, as JSON text that keeps long integers whole. */
export const archiveRouter = router({
  samples: signedInProcedure
    .input(narrowingSchema.extend({ after: sampleQuerySchema.shape.after }))
    .query(async ({ ctx, input }) => {
      const filter = filterOf(input, SAMPLES, ctx.core.clock());
      const samples = await listSamples(ctx.core, ctx.caller, { filter, after: input.after, limit: PAGE_SIZE + 1 });
      return timedPage(
        samples.map(({ resource_metadata, ...sample }) => sample),
        (sample) => sample.timestamp,
      );
    }),

  sample: signedInProcedure.input(byId).query(async ({ ctx, input }) => {
    const sample = await getSample(ctx.core, ctx.caller, input.id);
    return { ...sample, resource_metadata: toJson(sample.resource_metadata) };
  }),

  meters: signedInProcedure.query(async ({ ctx }) => {
    const meters = await listMeters(ctx.core, ctx.caller, { unique: true, limit: MAX_METER_NAMES });
    return meters.map(({ name, type, unit }) => ({ name, type, unit }));
  }),

  events: signedInProcedure
    .input(narrowingSchema.extend({ after: eventQuerySchema.shape.after }))
    .query(async ({ ctx, input }) => {
      const filter = filterOf(input, EVENTS, ctx.core.clock());
      const query = { filter, after: input.after, descending: true, allProjects: true, limit: PAGE_SIZE + 1 };
      const events = await listEvents(ctx.core, ctx.caller, query);
      return timedPage(
        events.map(({ raw, ...event }) => event),
        (event) => event.generated,
      );
    }),

  event: signedInProcedure.input(byId).query(async ({ ctx, input }) => {
    const event = await getEvent(ctx.core, ctx.caller, input.id, { allProjects: true });
    return { ...event, raw: toJson(event.raw) };
  }),

  eventTypes: signedInProcedure.query(({ ctx }) => listEventTypes(ctx.core, ctx.caller)),

  traits: signedInProcedure
    .input(z.object({ eventType: z.string() }))
    .query(({ ctx, input }) => describeTraits(ctx.core, ctx.caller, input.eventType)),
});
