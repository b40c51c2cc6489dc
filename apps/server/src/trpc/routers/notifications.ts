import {
  deadLetterChoiceSchema,
  deadLetterPageSchema,
  deadLetterRefSchema,
  deleteDeadLetters,
  getDeadLetter,
  listDeadLetters,
  listDefinitionFiles,
  replayDeadLetter,
  replaySchema,
} from "@orzo/core/notifications";
import { router, signedInProcedure } from "../trpc.ts";

export const notificationsRouter = router({
  files: signedInProcedure.query(({ ctx }) => listDefinitionFiles(ctx.receiver, ctx.caller)),
});

export const deadLettersRouter = router({
  list: signedInProcedure
    .input(deadLetterPageSchema)
    .query(({ ctx, input }) => listDeadLetters(ctx.core, ctx.caller, input)),

  get: signedInProcedure
    .input(deadLetterRefSchema)
    .query(({ ctx, input }) => getDeadLetter(ctx.core, ctx.caller, input)),

  replay: signedInProcedure
    .input(replaySchema)
    .mutation(({ ctx, input }) => replayDeadLetter(ctx.receiver, ctx.caller, input)),

  delete: signedInProcedure
    .input(deadLetterChoiceSchema)
    .mutation(({ ctx, input }) => deleteDeadLetters(ctx.core, ctx.caller, input)),
});
