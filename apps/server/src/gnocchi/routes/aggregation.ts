// The routes that /v1/aggregates replaced. Aodh still uses them.

import { canonicalUuid, getResourceType } from "@orzo/core/indexer";
import { type CrossMetricRequest, NotKept, readCrossMetric, Unaggregable } from "@orzo/core/query";
import type { Exchange, Routes } from "../exchange.ts";
import { unaggregable } from "../wire/aggregate-errors.ts";
import { invalidInput, readJson } from "../wire/body.ts";
import { HttpError } from "../wire/errors.ts";
import { readFilter } from "../wire/filter.ts";
import { measuresJson } from "../wire/measures-json.ts";
import {
  noSuchAggregation,
  notKeptByOne,
  readGapRules,
  readGrouping,
  readResample,
  readSpan,
  reportDamage,
  signalOf,
} from "../wire/series.ts";

async function groupsFor(exchange: Exchange, metrics: CrossMetricRequest["metrics"]) {
  const { core, caller, query } = exchange;
  const request = {
    metrics,
    method: query.get("aggregation") ?? undefined,
    statistic: query.get("reaggregation") ?? undefined,
    ...readSpan(exchange),
    ...readGapRules(exchange),
    resample: readResample(exchange),
  };
  try {
    const { groups, damage } = await readCrossMetric(core, caller, request, signalOf(exchange));
    reportDamage(exchange, damage);
    return groups;
  } catch (error) {
    if (error instanceof Unaggregable) throw unaggregable(error);
    if (!(error instanceof NotKept)) throw error;
    throw "ids" in metrics && metrics.ids.length === 1 ? notKeptByOne(error) : noSuchAggregation(error);
  }
}

async function acrossMetrics(exchange: Exchange, given: unknown) {
  if (!Array.isArray(given)) throw invalidInput("expected a list", []);
  const ids = given.map((id, at) => {
    const canonical = typeof id === "string" ? canonicalUuid(id) : null;
    if (canonical === null) throw invalidInput("not a valid metric id", [at]);
    return canonical;
  });
  return measuresJson((await groupsFor(exchange, { ids }))[0].measures);
}

async function acrossResources(exchange: Exchange) {
  const { core, caller, params } = exchange;
  const type = await getResourceType(core, caller, params.type);
  const { groupBy, keyJson } = readGrouping(exchange, type, (name) => `Invalid groupby attribute: ${name}`);
  const groups = await groupsFor(exchange, {
    type: type.name,
    name: params.name,
    filter: readFilter(exchange),
    groupBy,
  });
  if (groupBy.length === 0) return measuresJson(groups[0]?.measures ?? []);
  const spelled = groups.map(
    ({ key, measures }) => `{"group": ${keyJson(key)}, "measures": ${measuresJson(measures)}}`,
  );
  return `[${spelled.join(", ")}]`;
}

export const aggregationRoutes: Routes = {
  "/v1/aggregation/metric": {
    GET: (exchange) => acrossMetrics(exchange, exchange.query.getAll("metric")),
    POST: (exchange) => acrossMetrics(exchange, readJson(exchange.request)),
  },
  "/v1/aggregation/resource/:type/metric": {
    POST() {
      throw new HttpError(405, "The path must end in a metric's name");
    },
  },
  "/v1/aggregation/resource/:type/metric/:name": { POST: acrossResources },
};
