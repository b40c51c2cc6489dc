import { formatIsoTime } from "@orzo/core";
import { toJson } from "@orzo/core/expression";
import type { Sample } from "@orzo/core/pipeline";

const LINES_AT_ONCE = 1000;

function sampleJson(sample: Sample): string {
  const { name, type, unit, volume, user_id, project_id, resource_id, resource_metadata, source } = sample;
  const timestamp = formatIsoTime(sample.timestamp);
  return toJson({ name, type, unit, volume, user_id, project_id, resource_id, timestamp, resource_metadata, source });
}

/** One JSON object a line, with Ceilometer's field names. */
export function printSamples(samples: readonly Sample[]): void {
  for (let start = 0; start < samples.length; start += LINES_AT_ONCE) {
    console.log(
      samples
        .slice(start, start + LINES_AT_ONCE)
        .map(sampleJson)
        .join("\n"),
    );
  }
}
