import { storeStatus } from "@orzo/core/measures";
import { AGGREGATION_METHODS } from "@orzo/core/series";
import type { Exchange, Routes } from "../exchange.ts";
import { readFlag } from "../wire/query.ts";
import { formatTimestamp } from "../wire/timestamps.ts";

async function getStatus(exchange: Exchange) {
  const details = readFlag(exchange, "details", true);
  const { backlog, processors, damage } = await storeStatus(exchange.core, exchange.caller, { details });
  return {
    storage: {
      summary: { metrics: backlog.metrics, measures: backlog.measures },
      measures_to_process: backlog.byMetric,
    },
    metricd: { processors, statistics: {} },
    damage: damage.map(({ objectName, reason, firstTime, lastTime, foundAt }) => ({
      object: objectName,
      reason,
      first_time: formatTimestamp(firstTime),
      last_time: formatTimestamp(lastTime),
      found_at: formatTimestamp(foundAt),
    })),
  };
}

export const statusRoutes: Routes = {
  "/v1/capabilities": { GET: () => ({ aggregation_methods: AGGREGATION_METHODS }) },
  "/v1/status": { GET: getStatus },
};
