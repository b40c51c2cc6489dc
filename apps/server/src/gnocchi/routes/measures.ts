import { SECOND } from "@orzo/core";
import { getMetric } from "@orzo/core/indexer";
import { readMeasures } from "@orzo/core/measures";
import type { Exchange, Route, Routes } from "../exchange.ts";
import { HttpError } from "../wire/errors.ts";
import { floatJson } from "../wire/json.ts";
import { measuresJson } from "../wire/measures.ts";
import { readFlag, readTimeRange, readTimespan } from "../wire/query.ts";
import { postMeasures, postMetricBatch, postResourceBatch } from "./measure-writes.ts";
import { METRIC_PATHS, metricRefOf } from "./refs.ts";

/** About half a million measures. */
const MEASURES_BODY_LIMIT = 32 << 20;

const MAX_DAMAGE_IN_HEADER = 20;

/** Coarsest granularity first. */
async function getMeasures(exchange: Exchange) {
  const { core, caller, query, reply } = exchange;
  const metric = await getMetric(core, caller, await metricRefOf(exchange));
  if (query.get("resample")) throw new HttpError(501, "Resampling is not supported");
  const range = readTimeRange(exchange);
  const asked = readTimespan(exchange, "granularity");
  // Checked, but there is nothing to refresh: reads always include every accepted measure.
  readFlag(exchange, "refresh");

  const method = query.get("aggregation") ?? "mean";
  if (!metric.policy.aggregationMethods.includes(method)) {
    const detail = { metric: metric.id, aggregation_method: method };
    throw new HttpError(404, { cause: "Aggregation method does not exist for this metric", detail });
  }
  const kept = metric.policy.definition.map((item) => item.granularity).sort((a, b) => b - a);
  if (asked !== undefined && !kept.includes(asked)) {
    const aggregation = `Aggregation method '${method}' at granularity '${floatJson(asked / SECOND)}'`;
    throw new HttpError(404, `${aggregation} for metric ${metric.id} does not exist`);
  }
  const granularities = asked === undefined ? kept : [asked];
  const queries = granularities.map((granularity) => ({ metric, method, granularity }));
  const answers = await readMeasures(core, caller, queries, range);

  const damaged = new Set(answers.flatMap((answer) => answer.damage.map((damage) => damage.objectName)));
  if (damaged.size > 0) reply.header("orzo-damage", [...damaged].slice(0, MAX_DAMAGE_IN_HEADER).join(", "));
  return measuresJson(answers, granularities);
}

const oneMetric: Route = { GET: getMeasures, POST: postMeasures, bodyLimit: MEASURES_BODY_LIMIT };

export const measureRoutes: Routes = {
  ...Object.fromEntries(METRIC_PATHS.map((path) => [`${path}/measures`, oneMetric])),
  "/v1/batch/metrics/measures": { POST: postMetricBatch, bodyLimit: MEASURES_BODY_LIMIT },
  "/v1/batch/resources/metrics/measures": { POST: postResourceBatch, bodyLimit: MEASURES_BODY_LIMIT },
};
