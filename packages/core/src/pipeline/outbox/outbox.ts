import { entryOf, type Micros, sumOf } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Queries } from "../../indexer/database.ts";
import type { OutsideDestination } from "../config/destinations.ts";
import type { Batch } from "../intake.ts";
import { dropUnclaimed, encodeBatches } from "./rows.ts";
import { type OutboxSettings, Sender } from "./sender.ts";

export interface Enqueueing {
  write(tx: Queries, now: Micros): Promise<void>;
  /** Call once the transaction has committed. */
  done(): void;
}

/** The durable queues of the outside publishers, each with its own sender. */
export class Outbox {
  readonly #senders = new Map<string, Sender>();

  constructor(
    private readonly core: Core,
    private readonly settings: OutboxSettings,
  ) {}

  /** Of destinations that share a queue, the first sends for all. */
  senderOf(destination: OutsideDestination): Sender {
    return entryOf(this.#senders, destination.queue, () => new Sender(this.core, destination, this.settings));
  }

  /** Throws `unavailable` if there is no room. */
  prepare(destination: OutsideDestination, batch: Batch): Enqueueing {
    const sender = this.senderOf(destination);
    sender.requireRoom();
    const encoded = [...encodeBatches(batch)];
    return {
      write: (tx, now) => sender.queue.add(tx, encoded, now),
      done: () => sender.noteQueued({ batches: encoded.length, items: sumOf(encoded, ({ items }) => items) }),
    };
  }

  /** Has these publishers served, and no others. */
  async serve(destinations: readonly OutsideDestination[]): Promise<void> {
    for (const [queue, sender] of this.#senders) {
      if (destinations.some(({ url }) => url === sender.destination.url)) continue;
      this.#senders.delete(queue);
      await sender.stop();
    }
    for (const sender of new Set(destinations.map((it) => this.senderOf(it)))) await sender.check();
  }

  async dropUnclaimed(): Promise<void> {
    const count = await dropUnclaimed(this.core.database, [...this.#senders.keys()], this.core.clock());
    if (count > 0) this.core.flow.stage("pipeline").refuse("its publisher was removed", "Queued a week ago", count);
  }

  async stop(): Promise<void> {
    await Promise.all(Array.from(this.#senders.values(), (sender) => sender.stop()));
  }
}
