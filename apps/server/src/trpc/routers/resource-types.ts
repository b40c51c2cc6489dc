import { createResourceType, deleteResourceType, listResourceTypes, updateResourceType } from "@orzo/core/indexer";
import { attributeChangeSchema, resourceTypeSchema } from "@orzo/core/indexer/resources/attributes";
import { z } from "zod";
import { router, signedInProcedure } from "../trpc.ts";

export const resourceTypesRouter = router({
  list: signedInProcedure.query(({ ctx }) => listResourceTypes(ctx.core, ctx.caller)),

  create: signedInProcedure
    .input(resourceTypeSchema)
    .mutation(({ ctx, input }) => createResourceType(ctx.core, ctx.caller, input)),

  changeAttribute: signedInProcedure
    .input(attributeChangeSchema.extend({ type: z.string() }))
    .mutation(({ ctx, input: { type, ...change } }) => updateResourceType(ctx.core, ctx.caller, type, [change])),

  delete: signedInProcedure
    .input(z.object({ name: z.string() }))
    .mutation(({ ctx, input }) => deleteResourceType(ctx.core, ctx.caller, input.name)),
});
