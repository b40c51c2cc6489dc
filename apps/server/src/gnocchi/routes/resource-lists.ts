import {
  deleteResources,
  GENERIC_TYPE,
  listResources,
  listResourceTypes,
  type Resource,
  type ResourceFilter,
  type ResourcePage,
  type ResourceType,
  resourceHistory,
} from "@orzo/core/indexer";
import { type Exchange, originOf, type Routes } from "../exchange.ts";
import { HttpError } from "../wire/errors.ts";
import { COMMON_FIELDS, readFilter } from "../wire/filter.ts";
import { readFlag, readPaging, type Sorting } from "../wire/query.ts";
import { resourceView } from "../wire/views.ts";
import { RESOURCE_PATH, resourceRefOf, typeOf } from "./refs.ts";

const sortingOf = (type: ResourceType): Sorting => ({
  byDefault: ["revision_start:asc", "started_at:asc"],
  keyOf: (key) => (Object.hasOwn(type.attributes, key) ? `attributes.${key}` : COMMON_FIELDS.get(key)),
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

function getResources(exchange: Exchange, filter?: ResourceFilter) {
  const { core, caller, params } = exchange;
  const history = readFlag(exchange, "history");
  return pageOf(exchange, history, (page) =>
    listResources(core, caller, { type: params.type, filter, history, ...page }),
  );
}

async function searchResources(exchange: Exchange) {
  await typeOf(exchange);
  return getResources(exchange, readFilter(exchange));
}

async function deleteMatching(exchange: Exchange) {
  const { name } = await typeOf(exchange);
  const filter = readFilter(exchange);
  if (!filter) throw new HttpError(400, "caution: the query can not be empty, or it would delete every resource");
  return { deleted: await deleteResources(exchange.core, exchange.caller, { type: name, filter }) };
}

export const resourceListRoutes: Routes = {
  "/v1/resource": {
    async GET({ core, caller, request }) {
      const addressOf = (name: string) => `${originOf(request)}/v1/resource/${encodeURIComponent(name)}`;
      return Object.fromEntries((await listResourceTypes(core, caller)).map(({ name }) => [name, addressOf(name)]));
    },
  },
  "/v1/resource/:type": { GET: (exchange) => getResources(exchange), DELETE: deleteMatching },
  "/v1/search/resource/:type": { POST: searchResources },
  [`${RESOURCE_PATH}/history`]: {
    GET: (exchange) =>
      pageOf(exchange, true, (page) => resourceHistory(exchange.core, exchange.caller, resourceRefOf(exchange), page)),
  },
};
