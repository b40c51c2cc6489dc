import { toJson } from "@orzo/core/expression";
import { pastedSchema, previewNotifications } from "@orzo/core/notifications";
import {
  type Batch,
  getPipelines,
  pipelineChangeSchema,
  pipelineKindSchema,
  pipelineTextSchema,
  savePipelines,
  tracePipelines,
  validatePipelines,
} from "@orzo/core/pipeline";
import { router, signedInProcedure } from "../trpc.ts";

/** Metadata goes as JSON text, which keeps long integers whole. */
const shown = ({ samples, events }: Batch) => ({
  samples: samples.map((sample) => ({ ...sample, resource_metadata: toJson(sample.resource_metadata) })),
  events: events.map(({ raw, ...event }) => event),
});

// `validate` and `trace` change nothing, but are mutations so that credentials in their texts stay out of URLs.
export const pipelinesRouter = router({
  get: signedInProcedure
    .input(pipelineKindSchema)
    .query(({ ctx, input }) => getPipelines(ctx.pipeline, ctx.caller, input)),

  validate: signedInProcedure
    .input(pipelineTextSchema)
    .mutation(({ ctx, input }) => validatePipelines(ctx.pipeline, ctx.caller, input)),

  save: signedInProcedure
    .input(pipelineChangeSchema)
    .mutation(({ ctx, input }) => savePipelines(ctx.pipeline, ctx.caller, input)),

  /** What pasted notifications would give, and where that would go. */
  trace: signedInProcedure.input(pastedSchema).mutation(async ({ ctx, input }) => {
    const previews = previewNotifications(ctx.receiver, ctx.caller, input);
    const { pipelines, refusals } = await tracePipelines(ctx.pipeline, ctx.caller, {
      samples: previews.flatMap(({ samples }) => samples),
      events: previews.flatMap(({ events }) => events),
    });
    return {
      notifications: previews.map((preview) => ({ ...preview, ...shown(preview) })),
      pipelines: pipelines.map((passage) => ({
        ...passage,
        ...shown(passage),
        publishers: passage.publishers.map(({ landings, ...publisher }) => ({
          ...publisher,
          landings: landings.map(({ resource: { type, originalId }, ...rest }) => ({ ...rest, type, originalId })),
        })),
      })),
      refusals,
    };
  }),
});
