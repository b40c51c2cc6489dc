import type { Logger } from "../base/index.ts";
import type { Event } from "./event.ts";
import type { Batch } from "./intake.ts";
import type { Sample } from "./sample.ts";

/** Counts one of a batch's items as refused for good, so that the others count as sent. */
export type Refuse = (item: Sample | Event, cause: string) => void;

/** Sends to one destination outside Orzo. The pipeline does the queueing and retrying, so a batch may come twice. */
export interface Publisher {
  /** Is not called again until it has settled. An `invalid` OrzoError says that sending this again will not help. */
  publish(batch: Batch, signal: AbortSignal, refuse: Refuse): Promise<void>;
  close?(): Promise<void>;
}

export interface PublisherFactory {
  /** Of the URLs in a sink's `publishers`, without "://". */
  schemes: readonly string[];
  /** Throws on a bad URL, and connects to nothing yet: it also serves to validate. */
  create(url: string, context: { log: Logger }): Publisher;
}
