import type { Event } from "./event.ts";
import type { Sample } from "./sample.ts";

export interface Batch {
  samples: readonly Sample[];
  events: readonly Event[];
}

/** Where every source hands over what it has collected. */
export interface Intake {
  /**
   * Resolves once each item is either durable or counted as refused for good. It rejects only for what may pass, such
   * as a store that is down: offer the batch again, and what has a `message_id` counts once.
   */
  accept(batch: Batch): Promise<void>;
}
