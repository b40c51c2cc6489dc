import { SECOND } from "@orzo/core";
import { NotKept, searchMeasures } from "@orzo/core/query";
import type { Exchange, Routes } from "../exchange.ts";
import { readJson } from "../wire/body.ts";
import { HttpError } from "../wire/errors.ts";
import { measuresJson } from "../wire/measures-json.ts";
import { objectJson, reportDamage, signalOf } from "../wire/series.ts";
import { parseTimespan } from "../wire/timespans.ts";
import { parseTimestamp } from "../wire/timestamps.ts";

function valid(name: string, parsed: number | string): number {
  if (typeof parsed === "number") return parsed;
  throw new HttpError(400, `Invalid value for ${name}: ${parsed}`);
}

async function searchMetrics(exchange: Exchange) {
  const { core, caller, query, request } = exchange;
  if (!query.has("metric_id")) throw new HttpError(400, 'Missing argument: "metric_id"');
  if (!Buffer.isBuffer(request.body) || request.body.length === 0)
    throw new HttpError(400, "No query specified in body");
  const time = (name: string) =>
    query.has(name) ? valid(name, parseTimestamp(query.get(name), core.clock())) : undefined;
  const search = {
    metricIds: query.getAll("metric_id"),
    test: readJson(request),
    method: query.get("aggregation") ?? undefined,
    start: time("start"),
    stop: time("stop"),
    granularities: query.getAll("granularity").map((text) => valid("granularity", parseTimespan(text))),
  };
  try {
    const { found, damage } = await searchMeasures(core, caller, search, signalOf(exchange));
    reportDamage(exchange, damage);
    return objectJson(found.map(({ metric, measures }) => [metric.id, measuresJson(measures)]));
  } catch (error) {
    if (!(error instanceof NotKept)) throw error;
    const detail = { granularity: error.granularity / SECOND, aggregation_method: error.method };
    throw new HttpError(400, { cause: "Aggregation does not exist", detail });
  }
}

export const metricSearchRoutes: Routes = { "/v1/search/metric": { POST: searchMetrics } };
