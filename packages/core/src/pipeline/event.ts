import type { Micros } from "../base/index.ts";

export type Trait =
  | { name: string; type: "text"; value: string }
  | { name: string; type: "int" | "float"; value: number }
  | { name: string; type: "datetime"; value: Micros };

/** Something that happened in the cloud. The field names are Ceilometer's. */
export interface Event {
  /** The same at each delivery of the message, so that it counts once. */
  message_id: string;
  event_type: string;
  generated: Micros;
  traits: Trait[];
  /** The whole notification, where it is to be kept; otherwise empty. */
  raw: Record<string, unknown>;
}

export const describeEvent = (event: Event): string => `${event.event_type} ${event.message_id}`;
