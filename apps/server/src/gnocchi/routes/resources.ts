import {
  attributeValueSchema,
  createResource,
  deleteResource,
  GENERIC_TYPE,
  getResource,
  getResourceType,
  listResources,
  listResourceTypes,
  type Resource,
  type ResourcePage,
  type ResourceType,
  resourceHistory,
  shortText,
  updateResource,
} from "@orzo/core/indexer";
import { z } from "zod";
import { type Exchange, markCreated, originOf, type Routes } from "../exchange.ts";
import { parsedBy, readBody } from "../wire/body.ts";
import { checkPreconditions, isUnchanged, setValidators } from "../wire/conditions.ts";
import { readFlag, readPaging, type Sorting } from "../wire/query.ts";
import { parseTimestamp } from "../wire/timestamps.ts";
import { resourceView } from "../wire/views.ts";
import { namedMetrics } from "./metrics.ts";
import { originalIdOf, RESOURCE_PATH, resourceRefOf } from "./refs.ts";

const typeOf = ({ core, caller, params }: Exchange) => getResourceType(core, caller, params.type);

/** A resource's body has its type's attributes beside the common fields. `id` is only for a new one. */
function readResourceBody({ core, caller, request }: Exchange, type: ResourceType, isNew: boolean) {
  const timestamp = parsedBy((input) => parseTimestamp(input, core.clock()));
  const attributeFields = Object.entries(type.attributes).map(([name, definition]) => {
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
  const schema = common.extend({
    ...Object.fromEntries(attributeFields),
    ...(isNew ? { id: originalIdOf(caller) } : {}),
  });
  const body = readBody(request, schema) as z.output<typeof common> & { id: string };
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

const SORT_KEYS = new Map([
  ...["id", "type", "creator", "revision"].map((key) => [key, key] as const),
  ["original_resource_id", "originalId"],
  ["user_id", "userId"],
  ["project_id", "projectId"],
  ["started_at", "startedAt"],
  ["ended_at", "endedAt"],
  ["revision_start", "revisionStart"],
  ["revision_end", "revisionEnd"],
]);

const sortingOf = (type: ResourceType): Sorting => ({
  byDefault: ["revision_start:asc", "started_at:asc"],
  keyOf: (key) => (Object.hasOwn(type.attributes, key) ? `attributes.${key}` : SORT_KEYS.get(key)),
});

/** In a history, a marker is "ID@REVISION", and the current revision is called -1. */
const revisionMarker = ({ id, revision, revisionEnd }: Resource) => `${id}@${revisionEnd === null ? -1 : revision}`;

function parseMarker(marker: string): ResourcePage["marker"] {
  const [, id = marker, revision] = /^([^@]*)@(?:-1|(\d{1,9}))$/.exec(marker) ?? [];
  return { id, revision: revision === undefined ? undefined : Number(revision) };
}

/** One page of `list`, with `details` and `attrs` applied. */
async function pageOf(exchange: Exchange, history: boolean, list: (page: ResourcePage) => Promise<Resource[]>) {
  const { core, caller, query } = exchange;
  const type = await typeOf(exchange);
  const detailed = readFlag(exchange, "details") && type.name === GENERIC_TYPE;
  const { linkNext, marker, ...page } = readPaging(exchange, sortingOf(type));
  const resources = await list({ ...page, marker: marker === undefined ? undefined : parseMarker(marker) });
  linkNext(resources, history ? revisionMarker : (last) => last.id);

  const types = new Map((detailed ? await listResourceTypes(core, caller) : [type]).map((it) => [it.name, it]));
  const views = resources.map((resource) => resourceView(resource, types.get(resource.type)));
  const wanted = new Set(query.getAll("attrs").filter(Boolean));
  if (wanted.size === 0) return views;
  return views.map((view) => Object.fromEntries(Object.entries(view).filter(([key]) => wanted.has(key))));
}

export const resourceRoutes: Routes = {
  "/v1/resource": {
    async GET({ core, caller, request }) {
      const addressOf = (name: string) => `${originOf(request)}/v1/resource/${encodeURIComponent(name)}`;
      return Object.fromEntries((await listResourceTypes(core, caller)).map(({ name }) => [name, addressOf(name)]));
    },
  },
  "/v1/resource/:type": {
    GET(exchange) {
      const { core, caller, params } = exchange;
      const history = readFlag(exchange, "history");
      return pageOf(exchange, history, (page) => listResources(core, caller, { type: params.type, history, ...page }));
    },
    POST: postResource,
  },
  [RESOURCE_PATH]: {
    GET: getOneResource,
    PATCH: patchResource,
    DELETE: (exchange) =>
      deleteResource(exchange.core, exchange.caller, resourceRefOf(exchange), conditionsOf(exchange)),
  },
  [`${RESOURCE_PATH}/history`]: {
    GET: (exchange) =>
      pageOf(exchange, true, (page) => resourceHistory(exchange.core, exchange.caller, resourceRefOf(exchange), page)),
  },
};
