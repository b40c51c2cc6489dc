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

/** Why a definition or a handler gave less than it might have. */
export interface Omission {
  /** The meter, trait or handler. */
  of: string;
  /** One of a few fixed phrases. */
  reason: string;
  detail: string;
  /** How many samples it stands for, if not one. */
  count?: number;
  /** Set where that is no fault, as for an image that has no size yet. Only previews show these. */
  usual?: boolean;
}

export type OnOmission = (omission: Omission) => void;
