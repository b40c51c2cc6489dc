import { createRule, deleteRule, listRules, renameRule } from "@orzo/core/indexer";
import { newRuleSchema, ruleRenameSchema } from "@orzo/core/indexer/policies/schemas";
import { z } from "zod";
import { router, signedInProcedure } from "../trpc.ts";

export const rulesRouter = router({
  list: signedInProcedure.query(({ ctx }) => listRules(ctx.core, ctx.caller)),

  create: signedInProcedure.input(newRuleSchema).mutation(({ ctx, input }) => createRule(ctx.core, ctx.caller, input)),

  rename: signedInProcedure
    .input(ruleRenameSchema)
    .mutation(({ ctx, input }) => renameRule(ctx.core, ctx.caller, input.oldName, input.name)),

  delete: signedInProcedure
    .input(z.strictObject({ name: z.string() }))
    .mutation(({ ctx, input }) => deleteRule(ctx.core, ctx.caller, input.name)),
});
