import type { Micros } from "../base/index.ts";
import type { Sample } from "../pipeline/index.ts";

/** A message from a service, out of oslo.messaging's envelope. */
export interface Notification {
  message_id: string;
  event_type: string;
  publisher_id: string;
  priority: string;
  timestamp: Micros;
  payload: unknown;
  /** The request's context: its `_context_*` fields, without that prefix. */
  context: Record<string, unknown>;
}

export interface NotificationHandler {
  name: string;
  /** Patterns, in which `*` stands for any text. */
  eventTypes: readonly string[];
  /** Must give the same samples, in the same order, when a notification comes again. */
  samplesOf(notification: Notification): Sample[];
}
