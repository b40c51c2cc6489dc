import { createResourceType, deleteResourceType, getResourceType, listResourceTypes } from "@orzo/core/indexer";
import { z } from "zod";
import { type Exchange, markCreated, type Routes } from "../exchange.ts";
import { dictionary, readBody } from "../wire/body.ts";
import { resourceTypeView } from "../wire/views.ts";

const required = z.boolean().optional();

const attribute = z
  .discriminatedUnion("type", [
    z.strictObject({
      type: z.literal("string"),
      required,
      min_length: z.int().optional(),
      max_length: z.int().optional(),
    }),
    z.strictObject({ type: z.literal("number"), required, min: z.number().nullish(), max: z.number().nullish() }),
    z.strictObject({ type: z.enum(["uuid", "bool", "datetime"]), required }),
  ])
  .transform((definition) => {
    if (definition.type !== "string") return definition;
    const { min_length: minLength, max_length: maxLength, ...common } = definition;
    return { ...common, minLength, maxLength };
  });

const attributeName = z.string().regex(/^[a-z0-9]/i, "an attribute's name must start with a letter or digit");

const newType = z.strictObject({ name: z.string(), attributes: dictionary(attributeName, attribute).optional() });

async function postType(exchange: Exchange) {
  const { name, attributes = [] } = readBody(exchange.request, newType);
  const input = { name, attributes: Object.fromEntries(attributes) };
  const type = await createResourceType(exchange.core, exchange.caller, input);
  markCreated(exchange, "resource_type", name);
  return resourceTypeView(type);
}

export const resourceTypeRoutes: Routes = {
  "/v1/resource_type": {
    GET: async ({ core, caller }) => (await listResourceTypes(core, caller)).map(resourceTypeView),
    POST: postType,
  },
  "/v1/resource_type/:name": {
    GET: async ({ core, caller, params }) => resourceTypeView(await getResourceType(core, caller, params.name)),
    DELETE: ({ core, caller, params }) => deleteResourceType(core, caller, params.name),
  },
};
