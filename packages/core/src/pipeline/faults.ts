import { METRIC_KINDS } from "../indexer/metrics/metric.ts";
import type { Event } from "./event.ts";
import type { Sample } from "./sample.ts";

const isInstant = (time: number): boolean => Number.isSafeInteger(time) && time >= 0;
const isName = (text: unknown): boolean => typeof text === "string" && text !== "";
const isOwner = (id: unknown): boolean => id === null || id === undefined || typeof id === "string";

export function faultOfSample(sample: Sample): string | null {
  if (!isName(sample.name) || !isName(sample.resource_id)) return "no meter or resource";
  if (!Number.isFinite(sample.volume)) return "volume is not a finite number";
  if (!isInstant(sample.timestamp)) return "timestamp is out of range";
  if (!METRIC_KINDS.includes(sample.type)) return "type is not gauge, delta or cumulative";
  const hasTexts = typeof sample.unit === "string" && typeof sample.source === "string";
  if (!hasTexts || !isOwner(sample.user_id) || !isOwner(sample.project_id)) return "unit, source or owner is not text";
  return typeof sample.resource_metadata === "object" && sample.resource_metadata ? null : "metadata is not a mapping";
}

export function faultOfEvent(event: Event): string | null {
  if (!isName(event.event_type) || !isName(event.message_id)) return "no event type or message id";
  return isInstant(event.generated) ? null : "timestamp is out of range";
}
