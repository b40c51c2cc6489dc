import { getMetric } from "@orzo/core/indexer";
import { NotKept, readMetricMeasures } from "@orzo/core/query";
import type { Exchange, Route, Routes } from "../exchange.ts";
import { measuresBytes } from "../wire/measures-json.ts";
import { bufferFor } from "../wire/reply-buffer.ts";
import { notKeptByOne, readResample, readSpan, reportDamage, signalOf } from "../wire/series.ts";
import { postMeasures, postMetricBatch, postResourceBatch } from "./measure-writes.ts";
import { METRIC_PATHS, metricRefOf } from "./refs.ts";

/** About half a million measures. */
const MEASURES_BODY_LIMIT = 32 << 20;

async function getMeasures(exchange: Exchange) {
  const { core, caller, query } = exchange;
  const metric = await getMetric(core, caller, await metricRefOf(exchange));
  const request = {
    method: query.get("aggregation") ?? undefined,
    resample: readResample(exchange),
    ...readSpan(exchange),
  };
  try {
    const { measures, damage } = await readMetricMeasures(core, caller, metric, request, signalOf(exchange));
    reportDamage(exchange, damage);
    return measuresBytes(measures, (size) => bufferFor(exchange.reply, size));
  } catch (error) {
    throw error instanceof NotKept ? notKeptByOne(error) : error;
  }
}

const oneMetric: Route = { GET: getMeasures, POST: postMeasures, bodyLimit: MEASURES_BODY_LIMIT };

export const measureRoutes: Routes = {
  ...Object.fromEntries(METRIC_PATHS.map((path) => [`${path}/measures`, oneMetric])),
  "/v1/batch/metrics/measures": { POST: postMetricBatch, bodyLimit: MEASURES_BODY_LIMIT },
  "/v1/batch/resources/metrics/measures": { POST: postResourceBatch, bodyLimit: MEASURES_BODY_LIMIT },
};
