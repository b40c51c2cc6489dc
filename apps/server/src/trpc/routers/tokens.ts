import {
  createToken,
  listTokens,
  newTokenSchema,
  revokeToken,
  tokenListSchema,
  tokenRefSchema,
} from "@orzo/core/access";
import { localUserProcedure, router } from "../trpc.ts";

export const tokensRouter = router({
  list: localUserProcedure
    .input(tokenListSchema.optional())
    .query(({ ctx, input }) => listTokens(ctx.core, ctx.caller, input)),

  create: localUserProcedure
    .input(newTokenSchema)
    .mutation(({ ctx, input }) => createToken(ctx.core, ctx.caller, input)),

  revoke: localUserProcedure
    .input(tokenRefSchema)
    .mutation(({ ctx, input }) => revokeToken(ctx.core, ctx.caller, input.id)),
});
