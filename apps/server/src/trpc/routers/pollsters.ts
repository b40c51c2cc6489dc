import { listPollsters } from "@orzo/core/polling";
import {
  deletePollster,
  exportPollsters,
  exportSchema,
  getDefinition,
  importPollsters,
  importSchema,
  listAuthenticators,
  listStoredPollsters,
  pausePollster,
  pauseSchema,
  pollsterNameSchema,
  runPollsterNow,
  savePollster,
  saveSchema,
  testPollster,
  trialSchema,
} from "@orzo/core/polling/stored";
import { router, signedInProcedure } from "../trpc.ts";

export const pollstersRouter = router({
  list: signedInProcedure.query(({ ctx }) => listPollsters(ctx.core, ctx.caller)),
  stored: signedInProcedure.query(({ ctx }) => listStoredPollsters(ctx.pollsters, ctx.caller)),
  authenticators: signedInProcedure.query(({ ctx }) => listAuthenticators(ctx.pollsters, ctx.caller)),
  get: signedInProcedure
    .input(pollsterNameSchema)
    .query(({ ctx, input }) => getDefinition(ctx.pollsters, ctx.caller, input)),
  export: signedInProcedure
    .input(exportSchema)
    .query(({ ctx, input }) => exportPollsters(ctx.pollsters, ctx.caller, input)),
  test: signedInProcedure.input(trialSchema).mutation(({ ctx, input }) => testPollster(ctx, ctx.caller, input)),
  save: signedInProcedure
    .input(saveSchema)
    .mutation(({ ctx, input }) => savePollster(ctx.pollsters, ctx.caller, input)),
  import: signedInProcedure
    .input(importSchema)
    .mutation(({ ctx, input }) => importPollsters(ctx.pollsters, ctx.caller, input)),
  delete: signedInProcedure
    .input(pollsterNameSchema)
    .mutation(({ ctx, input }) => deletePollster(ctx.pollsters, ctx.caller, input)),
  pause: signedInProcedure
    .input(pauseSchema)
    .mutation(({ ctx, input }) => pausePollster(ctx.pollsters, ctx.caller, input)),
  runNow: signedInProcedure
    .input(pollsterNameSchema)
    .mutation(({ ctx, input }) => runPollsterNow(ctx.pollsters, ctx.caller, input)),
});
