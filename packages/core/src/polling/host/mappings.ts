import { DAY, HOUR, MINUTE, type Micros, SECOND } from "../../base/index.ts";
import type { NewPolicy } from "../../indexer/index.ts";
import type { ResourceMapping } from "../../pipeline/index.ts";

const COARSE = [
  { granularity: 5 * MINUTE, timespan: 30 * DAY },
  { granularity: HOUR, timespan: 365 * DAY },
];

/** Its finest granularity is the interval. A policy's granularities never change, so each interval has its own. */
function policyFor(interval: Micros): NewPolicy {
  const timespan = COARSE.findLast((item) => item.granularity <= interval)?.timespan ?? DAY;
  return {
    name: `host-${interval / SECOND}s`,
    definition: [{ granularity: interval, timespan }, ...COARSE.filter((item) => item.granularity > interval)],
    aggregationMethods: ["mean", "min", "max", "sum", "count", "last", "rate:mean"],
  };
}

const name = { type: "string", required: false } as const;

/** The types have the names and attributes of Ceilometer's, so the two can share them. */
export function hostMappings(interval: Micros): ResourceMapping[] {
  const policy = policyFor(interval);
  const device = { host_name: name, device_name: name };
  return [
    { meterPrefix: "host.disk.", type: { name: "host_disk", attributes: device }, policy },
    { meterPrefix: "host.network.", type: { name: "host_network_interface", attributes: device }, policy },
    { meterPrefix: "host.", type: { name: "host", attributes: { host_name: name } }, policy },
  ];
}
