import {
  createResourceType,
  deleteResourceType,
  getResourceType,
  listResourceTypes,
  updateResourceType,
} from "@orzo/core/indexer";
import { z } from "zod";
import { type Exchange, markCreated, type Routes } from "../exchange.ts";
import { attributeDefinition, readTypePatch } from "../wire/attributes.ts";
import { dictionary, readBody } from "../wire/body.ts";
import { resourceTypeView } from "../wire/views.ts";
import { forAdminsAndServices } from "./admin.ts";

const attributeName = z.string().regex(/^[a-z0-9]/i, "an attribute's name must start with a letter or digit");

const newType = z.strictObject({
  name: z.string(),
  attributes: dictionary(attributeName, attributeDefinition).optional(),
});

async function postType(exchange: Exchange) {
  const { name, attributes = [] } = readBody(exchange.request, newType);
  const input = { name, attributes: Object.fromEntries(attributes) };
  const type = await createResourceType(exchange.core, exchange.caller, input);
  markCreated(exchange, "resource_type", name);
  return resourceTypeView(type);
}

async function patchType(exchange: Exchange) {
  const { core, caller, params } = exchange;
  const { name } = await getResourceType(core, caller, params.name);
  return resourceTypeView(await updateResourceType(core, caller, name, readTypePatch(exchange)));
}

export const resourceTypeRoutes: Routes = {
  "/v1/resource_type": {
    GET: async ({ core, caller }) => (await listResourceTypes(core, caller)).map(resourceTypeView),
    POST: postType,
  },
  "/v1/resource_type/:name": {
    GET: async ({ core, caller, params }) => resourceTypeView(await getResourceType(core, caller, params.name)),
    PATCH: forAdminsAndServices(patchType),
    DELETE: ({ core, caller, params }) => deleteResourceType(core, caller, params.name),
  },
};
