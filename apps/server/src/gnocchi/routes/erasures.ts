import type { Micros } from "@orzo/core";
import { canonicalUuid, getMetric } from "@orzo/core/indexer";
import { eraseMeasures, listErasures } from "@orzo/core/measures";
import type { Exchange, Routes } from "../exchange.ts";
import { HttpError } from "../wire/errors.ts";
import { readFlag, readTimeRange } from "../wire/query.ts";
import { formatTimestamp } from "../wire/timestamps.ts";
import { forAdmins } from "./admin.ts";
import { METRIC_PATHS, metricRefOf } from "./refs.ts";

async function deleteMeasures(exchange: Exchange) {
  const { core, caller, query } = exchange;
  const metric = await getMetric(core, caller, await metricRefOf(exchange));
  const bounds = ["start", "stop"].filter((name) => query.has(name));
  if (bounds.length !== (readFlag(exchange, "all") ? 0 : 2)) {
    throw new HttpError(400, "Give both start and stop, or all=true alone to delete every measure");
  }
  await eraseMeasures(core, caller, metric, readTimeRange(exchange));
}

const boundView = (time: Micros) => (Number.isFinite(time) ? formatTimestamp(time) : null);

/** The record outlives the metric, so the id need not be that of one which exists. */
async function getErasures({ core, caller, params }: Exchange) {
  const id = canonicalUuid(params.metric);
  if (id === null) throw new HttpError(404, `Metric ${params.metric} does not exist`);
  return (await listErasures(core, caller, id)).map(({ start, stop, erasedBy, erasedAt }) => ({
    start: boundView(start),
    stop: boundView(stop),
    erased_by: erasedBy,
    erased_at: formatTimestamp(erasedAt),
  }));
}

export const erasureRoutes: Routes = {
  ...Object.fromEntries(METRIC_PATHS.map((path) => [`${path}/measures`, { DELETE: forAdmins(deleteMeasures) }])),
  "/v1/metric/:metric/erasures": { GET: getErasures },
};
