import { groupBy } from "../../base/index.ts";
import type { Sample } from "../sample.ts";

const CUMULATIVE_TEMPORALITY = 2;

function dataPoint(sample: Sample) {
  const nanos = `${BigInt(sample.timestamp) * 1000n}`;
  const attributes = (["resource_id", "user_id", "project_id"] as const)
    .filter((key) => sample[key] !== null)
    .map((key) => ({ key, value: { string_value: sample[key] } }));
  // When a counter began is unknown. A start equal to the time would say that it was reset at each point.
  const start = sample.type === "cumulative" ? {} : { start_time_unix_nano: nanos };
  return { attributes, ...start, time_unix_nano: nanos, as_double: sample.volume, flags: 0 };
}

function metricOf(samples: Sample[]) {
  const { name, unit, type } = samples[0];
  const data_points = samples.map(dataPoint);
  const data =
    type === "cumulative"
      ? { sum: { data_points, aggregation_temporality: CUMULATIVE_TEMPORALITY, is_monotonic: true } }
      : { gauge: { data_points } };
  return { name: name.replaceAll(".", "_"), description: `${name} unit:${unit}`, unit, ...data };
}

/** OTLP's JSON, with Ceilometer's names and its spelling of the fields. */
export function openTelemetryJson(samples: readonly Sample[]): string {
  const meters = groupBy(samples, ({ name, unit, type }) => JSON.stringify([name, unit, type]));
  const scope = { name: "ceilometer", version: "v1" };
  return JSON.stringify({
    resource_metrics: [{ scope_metrics: [{ scope, metrics: [...meters.values()].map(metricOf) }] }],
  });
}
