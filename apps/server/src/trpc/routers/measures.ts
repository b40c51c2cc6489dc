import { getMetric } from "@orzo/core/indexer";
import { addMeasures, eraseMeasures, listErasures } from "@orzo/core/measures";
import { erasureSchema, typedMeasuresSchema } from "@orzo/core/measures/schemas";
import { z } from "zod";
import { router, signedInProcedure } from "../trpc.ts";

const finiteOrNull = (time: number) => (Number.isFinite(time) ? time : null);

export const measuresRouter = router({
  add: signedInProcedure.input(typedMeasuresSchema).mutation(async ({ ctx: { core, caller }, input }) => {
    const [times, values] = [0, 1].map((column) => input.measures.map((measure) => measure[column]));
    const { accepted, refused } = await addMeasures(core, caller, [{ metric: { id: input.id }, times, values }]);
    /** `lateBefore` is set if measures were left out: those before that time. */
    return { accepted, lateBefore: refused.at(0)?.sealedBefore ?? null };
  }),

  erase: signedInProcedure.input(erasureSchema).mutation(async ({ ctx: { core, caller }, input }) => {
    const metric = await getMetric(core, caller, { id: input.id });
    await eraseMeasures(core, caller, metric, { start: input.start ?? -Infinity, stop: input.stop ?? Infinity });
  }),

  erasures: signedInProcedure.input(z.object({ id: z.uuid() })).query(async ({ ctx, input }) => {
    const erasures = await listErasures(ctx.core, ctx.caller, input.id);
    return erasures.map((one) => ({ ...one, start: finiteOrNull(one.start), stop: finiteOrNull(one.stop) }));
  }),
});
