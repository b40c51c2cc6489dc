import type { Core } from "@orzo/core";
import {
  attributeValueSchema,
  createResource,
  deleteResource,
  getResource,
  type Resource,
  type ResourceType,
  shortText,
  updateResource,
} from "@orzo/core/indexer";
import { z } from "zod";
import { type Exchange, markCreated, type Routes } from "../exchange.ts";
import { parsedBy, readBody } from "../wire/body.ts";
import { checkPreconditions, isUnchanged, setValidators } from "../wire/conditions.ts";
import { parseTimestamp } from "../wire/timestamps.ts";
import { resourceView } from "../wire/views.ts";
import { namedMetrics } from "./metrics.ts";
import { originalId, RESOURCE_PATH, resourceRefOf, typeOf } from "./refs.ts";

/** A resource's body has its type's attributes beside the common fields. `id` is only for a new one. */
function bodySchemaOf(core: Core, type: ResourceType, isNew: boolean) {
  const timestamp = parsedBy((input) => parseTimestamp(input, core.clock()));
  // Nova says "" for a time that has not come, such as `deleted_at`, and Ceilometer passes that on.
  const timeOrNone = z.preprocess((input) => (input === "" ? null : input), timestamp.nullable()).optional();
  const attributeFields = Object.entries(type.attributes).map(([name, definition]) => {
    if (definition.type === "datetime" && !definition.required) return [name, timeOrNone];
    const value = definition.type === "datetime" ? timestamp : attributeValueSchema(definition);
    return [name, !definition.required ? value.nullish() : isNew ? value : value.optional()];
  });
  const common = z.strictObject({
    user_id: shortText.nullish(),
    project_id: shortText.nullish(),
    started_at: timestamp.optional(),
    ended_at: timestamp.nullish(),
    metrics: namedMetrics.optional(),
  });
  return common.extend({
    ...Object.fromEntries(attributeFields),
    ...(isNew ? { id: originalId } : {}),
  }) as z.ZodType as z.ZodType<z.output<typeof common> & { id: string }>;
}

type BodySchema = ReturnType<typeof bodySchemaOf>;

/** Making a schema takes longer than storing a resource. */
const bodySchemas = new WeakMap<ResourceType["attributes"], { core: Core; ofNew: BodySchema; ofChange: BodySchema }>();

function readResourceBody({ core, request }: Exchange, type: ResourceType, isNew: boolean) {
  let schemas = bodySchemas.get(type.attributes);
  if (schemas?.core !== core) {
    schemas = { core, ofNew: bodySchemaOf(core, type, true), ofChange: bodySchemaOf(core, type, false) };
    bodySchemas.set(type.attributes, schemas);
  }
  const body = readBody(request, isNew ? schemas.ofNew : schemas.ofChange);
  const { id, user_id: userId, project_id: projectId, started_at: startedAt, ended_at: endedAt, ...rest } = body;
  const { metrics, ...attributes } = rest;
  return { id, fields: { userId, projectId, startedAt, endedAt, metrics, attributes } };
}

async function postResource(exchange: Exchange) {
  const type = await typeOf(exchange);
  const { id, fields } = readResourceBody(exchange, type, true);
  const resource = await createResource(exchange.core, exchange.caller, { type: type.name, originalId: id, ...fields });
  markCreated(exchange, "resource", type.name, resource.id);
  setValidators(exchange.reply, resource);
  return resourceView(resource, type);
}

async function getOneResource(exchange: Exchange) {
  const { core, caller, request, reply } = exchange;
  const type = await typeOf(exchange);
  const resource = await getResource(core, caller, resourceRefOf(exchange));
  checkPreconditions(request, resource);
  setValidators(reply, resource);
  if (!isUnchanged(request, resource)) return resourceView(resource, type);
  reply.code(304);
  return undefined;
}

const conditionsOf = ({ request }: Exchange) => ({
  precondition: (current: Resource) => checkPreconditions(request, current),
});

async function patchResource(exchange: Exchange) {
  const { core, caller, reply } = exchange;
  const type = await typeOf(exchange);
  const { id } = await getResource(core, caller, resourceRefOf(exchange));
  const { fields } = readResourceBody(exchange, type, false);
  const resource = await updateResource(core, caller, { id, type: type.name }, fields, conditionsOf(exchange));
  setValidators(reply, resource);
  return resourceView(resource, type);
}

export const resourceRoutes: Routes = {
  "/v1/resource/:type": { POST: postResource },
  [RESOURCE_PATH]: {
    GET: getOneResource,
    PATCH: patchResource,
    DELETE: (exchange) =>
      deleteResource(exchange.core, exchange.caller, resourceRefOf(exchange), conditionsOf(exchange)),
  },
};
