import { faultOfSample } from "../pipeline/faults.ts";
import type { Sample } from "../pipeline/sample.ts";

const MAX_TEXT_LENGTH = 4096;
const MAX_METADATA_LENGTH = 1 << 18;
/** Leaves room for the messages that carry it, which are refused when nested 100 deep. */
const MAX_METADATA_DEPTH = 64;
const TEXTS = ["name", "unit", "source", "resource_id", "user_id", "project_id", "message_id"] as const;

const isDeeperThan = (value: unknown, depth: number): boolean =>
  typeof value === "object" &&
  value !== null &&
  (depth === 0 || Object.values(value).some((inner) => isDeeperThan(inner, depth - 1)));

/** What would keep a sample out of a spool or a request. */
function faultForTravel(sample: Sample): string | null {
  if (sample.message_id !== undefined && typeof sample.message_id !== "string") return "message_id is not text";
  const long = TEXTS.find((field) => (sample[field]?.length ?? 0) > MAX_TEXT_LENGTH);
  if (long) return `${long} is over ${MAX_TEXT_LENGTH} characters`;
  try {
    if (JSON.stringify(sample.resource_metadata).length > MAX_METADATA_LENGTH) return "metadata is over 256 KiB";
    return isDeeperThan(sample.resource_metadata, MAX_METADATA_DEPTH)
      ? `metadata is nested over ${MAX_METADATA_DEPTH} deep`
      : null;
  } catch {
    return "metadata is not JSON";
  }
}

/** What is wrong with something that a plugin or another host calls a sample, if anything. */
export function faultOfGivenSample(value: unknown): string | null {
  if (typeof value !== "object" || value === null) return "A sample must be an object";
  const sample = value as Sample;
  const fault = faultOfSample(sample) ?? faultForTravel(sample);
  return fault && `${typeof sample.name === "string" ? sample.name.slice(0, 100) : "A sample"}: ${fault}`;
}
