import type { Sample } from "../pipeline/index.ts";

const MAX_TEXT_LENGTH = 4096;
const MAX_METADATA_LENGTH = 1 << 18;

const isText = (value: unknown) => typeof value === "string" && value.length <= MAX_TEXT_LENGTH;
const isName = (value: unknown) => isText(value) && value !== "";

function faultOfMetadata(metadata: unknown): string | null {
  if (typeof metadata !== "object" || metadata === null || Array.isArray(metadata)) return "must be an object";
  try {
    return JSON.stringify(metadata).length <= MAX_METADATA_LENGTH ? null : "must be at most 256 KiB of JSON";
  } catch {
    return "must be JSON";
  }
}

/** What is wrong with something that a plugin or another host calls a sample, if anything. */
export function faultOfSample(value: unknown): string | null {
  if (typeof value !== "object" || value === null) return "A sample must be an object";
  const sample = value as Sample;
  if (!isName(sample.name)) return "A sample's name must be text";
  const fault = (cause: string) => `${sample.name}: ${cause}`;
  if (!isName(sample.resource_id)) return fault("resource_id must be text");
  if (!["gauge", "delta", "cumulative"].includes(sample.type)) return fault("type must be gauge, delta or cumulative");
  if (!Number.isFinite(sample.volume)) return fault("volume must be a finite number");
  if (!Number.isSafeInteger(sample.timestamp) || sample.timestamp < 0) {
    return fault("timestamp must be whole microseconds since 1970");
  }
  for (const field of ["unit", "source"] as const) if (!isText(sample[field])) return fault(`${field} must be text`);
  for (const field of ["user_id", "project_id"] as const) {
    if (sample[field] !== null && !isText(sample[field])) return fault(`${field} must be text or null`);
  }
  if (sample.message_id !== undefined && !isName(sample.message_id)) return fault("message_id must be text");
  const metadata = faultOfMetadata(sample.resource_metadata);
  return metadata && fault(`resource_metadata ${metadata}`);
}
