import { isAdmin, requirePermission } from "@orzo/core";
import { storeStatus } from "@orzo/core/measures";
import { router, signedInProcedure } from "../trpc.ts";

export const healthRouter = router({
  current: signedInProcedure.query(async ({ ctx: { core, caller } }) => {
    // The examples of what was refused may be any project's.
    requirePermission(isAdmin(caller), "see the store's health");
    return { store: await storeStatus(core, caller, { details: false }), stages: core.flow.counts() };
  }),
});
