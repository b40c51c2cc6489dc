import { listNodes } from "@orzo/core/cluster";
import { historyRequestSchema, readHealth, readHealthHistory, readProjectSummary } from "@orzo/core/health";
import { router, signedInProcedure } from "../trpc.ts";

export const healthRouter = router({
  current: signedInProcedure.query(({ ctx }) => readHealth(ctx.core, ctx.caller)),

  history: signedInProcedure
    .input(historyRequestSchema)
    .query(({ ctx, input }) => readHealthHistory(ctx.core, ctx.caller, input)),

  nodes: signedInProcedure.query(({ ctx }) => listNodes(ctx.core, ctx.caller)),

  project: signedInProcedure.query(({ ctx }) => readProjectSummary(ctx.core, ctx.caller)),
});
