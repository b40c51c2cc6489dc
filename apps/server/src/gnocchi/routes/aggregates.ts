import { groupBy, OrzoError } from "@orzo/core";
import { getResourceType, type ResourceType, shortText } from "@orzo/core/indexer";
import { type AggregateGroup, type AggregateSeries, type AggregatesRequest, readAggregates } from "@orzo/core/query";
import { z } from "zod";
import type { Exchange, Routes } from "../exchange.ts";
import { aggregatesRefusal } from "../wire/aggregate-errors.ts";
import { invalidInput, readBody } from "../wire/body.ts";
import { HttpError } from "../wire/errors.ts";
import { parseFilter } from "../wire/filter.ts";
import { isObject, toJson } from "../wire/json.ts";
import { joinPieces, listPieces, objectPieces, type Pieces } from "../wire/long-json.ts";
import { readFlag } from "../wire/query.ts";
import { readGapRules, readGrouping, readSpan, reportDamage, signalOf } from "../wire/series.ts";
import { listedMetricView, resourceView } from "../wire/views.ts";

const bodySchema = z.strictObject({
  operations: z.unknown().refine((operations) => operations !== undefined),
  resource_type: shortText.optional(),
  search: z.unknown().optional(),
});

type Step = (source: NonNullable<AggregateSeries["source"]>) => string | null;

const BY_METRIC: Step[] = [({ metric }) => metric.id, ({ method }) => method];
const BY_RESOURCE: Step[] = [({ metric }) => metric.resourceId, ({ metric }) => metric.name, ({ method }) => method];

/** Dictionaries within dictionaries, one level for each step. */
function* nestedPieces(series: AggregateSeries[], [step, ...rest]: Step[]): Pieces {
  if (!step) return yield series[0].measures;
  const parts = groupBy(series, ({ source }) => String(source && step(source)));
  yield* objectPieces(Array.from(parts, ([key, its]) => [key, nestedPieces(its, rest)]));
}

/** `type` is that of the resources searched, if any were. Of combined series, Gnocchi's form has room for the first. */
function* groupPieces(group: AggregateGroup, details: boolean, type?: ResourceType): Pieces {
  yield '{"measures": ';
  yield* group.combined
    ? ['{"aggregated": ', group.series[0]?.measures ?? [], "}"]
    : nestedPieces(group.series, type ? BY_RESOURCE : BY_METRIC);
  if (details) {
    const references = type
      ? group.resources.map((one) => resourceView(one, type))
      : group.metrics.map(listedMetricView);
    yield `, "references": ${toJson(references)}`;
  }
  yield "}";
}

async function groupsFor(exchange: Exchange, request: AggregatesRequest): Promise<AggregateGroup[]> {
  try {
    const { groups, damage } = await readAggregates(exchange.core, exchange.caller, request, signalOf(exchange));
    reportDamage(exchange, damage);
    return groups;
  } catch (error) {
    throw aggregatesRefusal(error, request.expression);
  }
}

/** It is named in the body, so a missing one is bad input. */
async function typeNamed({ core, caller }: Exchange, name: string): Promise<ResourceType> {
  try {
    return await getResourceType(core, caller, name);
  } catch (error) {
    throw error instanceof OrzoError && error.kind === "not-found" ? new HttpError(400, error.message) : error;
  }
}

async function postAggregates(exchange: Exchange) {
  const { core, caller, request } = exchange;
  const details = readFlag(exchange, "details");
  const useHistory = readFlag(exchange, "use_history");
  const options = { ...readSpan(exchange), ...readGapRules(exchange) };
  const { operations: expression, resource_type: typeName, search } = readBody(request, bodySchema);
  if ((typeName === undefined) !== (search === undefined)) {
    throw invalidInput("required key not provided", [search === undefined ? "search" : "resource_type"]);
  }
  if (typeName === undefined) {
    return joinPieces(groupPieces((await groupsFor(exchange, { expression, ...options }))[0], details));
  }

  const type = await typeNamed(exchange, typeName);
  const matchesAll = isObject(search) && Object.keys(search).length === 0;
  const filter = matchesAll ? undefined : parseFilter(search, caller, core.clock());
  const unknownKey = (name: string) => `Invalid pagination: \`Sort key supplied is invalid: ${name}'`;
  const { groupBy, keyJson } = readGrouping(exchange, type, unknownKey);
  const resources = { type: type.name, filter, groupBy, useHistory, details: details ? "all" : "none" } as const;
  const groups = await groupsFor(exchange, { expression, resources, ...options });
  if (groupBy.length === 0) return joinPieces(groupPieces(groups[0], details, type));
  const keyed = (group: AggregateGroup) =>
    objectPieces([
      ["group", [keyJson(group.key)]],
      ["measures", groupPieces(group, details, type)],
    ]);
  return joinPieces(listPieces(groups.map(keyed)));
}

export const aggregatesRoutes: Routes = { "/v1/aggregates": { POST: postAggregates } };
