import {
  commonMetricNames,
  countMetricsByPolicy,
  createPolicy,
  deletePolicy,
  listPolicies,
  updatePolicy,
} from "@orzo/core/indexer";
import { newPolicySchema, policyChangeSchema } from "@orzo/core/indexer/policies/schemas";
import { z } from "zod";
import { router, signedInProcedure } from "../trpc.ts";

const named = z.strictObject({ name: z.string() });

export const policiesRouter = router({
  list: signedInProcedure.query(({ ctx }) => listPolicies(ctx.core, ctx.caller)),

  defaultMethods: signedInProcedure.query(({ ctx }) => ctx.core.settings.defaultAggregationMethods),

  metricCounts: signedInProcedure.query(({ ctx }) => countMetricsByPolicy(ctx.core, ctx.caller)),

  metricNames: signedInProcedure
    .input(named)
    .query(({ ctx, input }) => commonMetricNames(ctx.core, ctx.caller, input.name)),

  create: signedInProcedure
    .input(newPolicySchema.omit({ internal: true }))
    .mutation(({ ctx, input }) => createPolicy(ctx.core, ctx.caller, input)),

  update: signedInProcedure
    .input(policyChangeSchema.extend(named.shape))
    .mutation(({ ctx, input: { name, ...change } }) => updatePolicy(ctx.core, ctx.caller, name, change)),

  delete: signedInProcedure.input(named).mutation(({ ctx, input }) => deletePolicy(ctx.core, ctx.caller, input.name)),
});
