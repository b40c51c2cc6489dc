import { listPollsters } from "@orzo/core/polling";
import { router, signedInProcedure } from "../trpc.ts";

export const pollstersRouter = router({
  list: signedInProcedure.query(({ ctx }) => listPollsters(ctx.core, ctx.caller)),
});
