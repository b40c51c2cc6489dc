import { formatNaiveTime, type Micros } from "@orzo/core";
import { floatValue, isDict, pythonStr } from "@orzo/core/expression";
import type { Sample } from "@orzo/core/pipeline";
import type { ArchivedSample } from "@orzo/core/samples";

/** Written with its decimal point by the expression module's `toJson`. JSON has no word for what has overflowed. */
export const float = (value: number) => (Number.isFinite(value) ? floatValue(value) : null);

/** Unlike a stored time, a period may start before 1970. */
export const timeView = (time: Micros): string =>
  time >= 0 ? formatNaiveTime(time) : new Date(time / 1000).toISOString().replace(/(\.000)?Z$/, "");

function leavesOf(dict: object, prefix = ""): [string, unknown][] {
  return Object.entries(dict).flatMap(([key, value]): [string, unknown][] =>
    isDict(value) ? leavesOf(value, `${prefix}${key}.`) : [[prefix + key, value]],
  );
}

/** Upstream's flat form: all values are text, and of the separators in a key the first is a dot and the others colons. */
export const metadataView = (metadata: object): Record<string, string> =>
  Object.fromEntries(
    leavesOf(metadata).map(([key, value]) => [key.replaceAll(".", ":").replace(":", "."), pythonStr(value)]),
  );

function commonView(sample: Sample | ArchivedSample) {
  const { resource_id, user_id, project_id, source } = sample;
  const stored = "recorded_at" in sample && {
    recorded_at: timeView(sample.recorded_at),
    ...(sample.message_signature && { message_signature: sample.message_signature }),
  };
  return { resource_id, user_id, project_id, source, timestamp: timeView(sample.timestamp), ...stored };
}

export const sampleView = (sample: ArchivedSample) => ({
  id: sample.message_id,
  meter: sample.name,
  type: sample.type,
  unit: sample.unit,
  volume: float(sample.volume),
  ...commonView(sample),
  metadata: metadataView(sample.resource_metadata),
});

/** The older form, which the routes under /v2/meters have. */
export const counterView = (sample: Sample | ArchivedSample) => ({
  message_id: sample.message_id,
  counter_name: sample.name,
  counter_type: sample.type,
  counter_unit: sample.unit,
  counter_volume: float(sample.volume),
  ...commonView(sample),
  resource_metadata: metadataView(sample.resource_metadata),
});
