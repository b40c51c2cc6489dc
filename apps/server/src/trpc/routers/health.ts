import { flowCounts } from "@orzo/core";
import { storeStatus } from "@orzo/core/measures";
import { router, signedInProcedure } from "../trpc.ts";

export const healthRouter = router({
  current: signedInProcedure.query(async ({ ctx: { core, caller } }) => {
    return { store: await storeStatus(core, caller, { details: false }), stages: flowCounts(core, caller) };
  }),
});
