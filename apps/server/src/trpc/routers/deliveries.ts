import { deliveryQuerySchema, listDeliveries, retryDelivery } from "@orzo/core/alarms/actions";
import { z } from "zod";
import { PAGE_SIZE, pageOf } from "../page.ts";
import { router, signedInProcedure } from "../trpc.ts";

export const deliveriesRouter = router({
  list: signedInProcedure
    .input(deliveryQuerySchema.omit({ limit: true }))
    .query(async ({ ctx, input }) =>
      pageOf(await listDeliveries(ctx.core, ctx.caller, { ...input, limit: PAGE_SIZE + 1 })),
    ),

  retry: signedInProcedure
    .input(z.object({ id: z.string() }))
    .mutation(({ ctx, input }) => retryDelivery(ctx.core, ctx.caller, input.id)),
});
