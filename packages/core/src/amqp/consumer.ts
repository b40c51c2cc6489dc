import { setTimeout as sleep } from "node:timers/promises";
import type { Channel, ConsumeMessage } from "amqplib";
import { type Logger, messageOf } from "../base/index.ts";
import { type Binding, Link } from "./link.ts";
import type { Transport } from "./transport.ts";

export interface Delivery {
  exchange: string;
  routingKey: string;
  body: Buffer;
}

export interface ConsumerOptions<Item> {
  /** Several may name one queue. */
  bindings: readonly Binding[];
  /** Gets each message once, in order, while earlier ones may still be handled. It must not throw. */
  read(delivery: Delivery): Item;
  /**
   * Gets what has been read since its last call, in order, one call at a time. The messages are acknowledged once it
   * resolves. While it rejects it is called again with the same items, so it must not reject for a bad message.
   */
  handle(items: Item[]): Promise<void>;
  /** The most messages in one call. Twice as many are fetched ahead from each queue. */
  batchSize?: number;
  log: Logger;
}

interface Batch<Item> {
  items: Item[];
  bytes: number;
  last?: ConsumeMessage;
}

const MAX_BATCH_BYTES = 16 * 2 ** 20;
/** Short, since each step of the batch that is being handled waits for one of these. */
const READING_SLICE_MS = 0.5;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 10_000;
const PAUSES_PER_WARNING = 8;

/** Takes messages from RabbitMQ, at least once each, from its creation until `stop`. It reconnects by itself. */
export class Consumer<Item = unknown> {
  /** Whether it is subscribed to all of its queues. */
  connected = false;
  /** Why nothing is being consumed, if so. */
  problem: string | null = null;
  readonly #stopping = new AbortController();
  readonly #batchSize: number;
  readonly #running: Promise<void>;
  #wake = () => {};

  constructor(
    private readonly transport: Transport,
    private readonly options: ConsumerOptions<Item>,
  ) {
    this.#batchSize = options.batchSize ?? 500;
    this.#running = this.#run();
  }

  /** Finishes the call in progress. The broker keeps whatever was not handled. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#wake();
    await this.#running;
  }

  get #stopped(): boolean {
    return this.#stopping.signal.aborted;
  }

  async #run(): Promise<void> {
    for (let failures = 0; !this.#stopped; failures++) {
      try {
        await this.#consume(await Link.open(this.transport, this.#stopping.signal));
      } catch (error) {
        if (this.connected && this.problem === null) failures = 0;
        this.connected = false;
        await this.#pause(failures, error, "Not connected to RabbitMQ; trying again");
      }
    }
    this.connected = false;
  }

  async #consume(link: Link): Promise<void> {
    const waiting: ConsumeMessage[] = [];
    let channel: Channel | undefined;
    let next: Batch<Item> = { items: [], bytes: 0 };
    let handling: Promise<void> | undefined;
    link.ended.addEventListener("abort", () => this.#wake());
    try {
      channel = await this.#subscribe(link, waiting);
      // What has arrived is handled even after the link fails, since a broker that restarts may have forgotten it.
      while (!this.#stopped) {
        if (this.#readInto(next, waiting)) {
          // Also lets the rest of what the socket has read join the batch.
          await new Promise(setImmediate);
        } else if (next.last && !handling) {
          handling = this.#settle(next.items, next.last, link, channel).finally(() => {
            handling = undefined;
            this.#wake();
          });
          next = { items: [], bytes: 0 };
        } else {
          if (!handling) link.ended.throwIfAborted();
          await new Promise<void>((resolve) => {
            this.#wake = resolve;
          });
        }
      }
    } finally {
      await handling;
      await link.close(channel);
    }
  }

  async #subscribe(link: Link, waiting: ConsumeMessage[]): Promise<Channel> {
    const { bindings, log } = this.options;
    const giveUp = () => link.fail(new Error("Stopped"));
    this.#stopping.signal.addEventListener("abort", giveUp);
    try {
      for (const binding of bindings) await link.declare(binding);
      const channel = await link.channel();
      await channel.prefetch(2 * this.#batchSize);
      const queues = [...new Set(bindings.map(({ queue }) => queue))];
      for (const queue of queues) {
        await channel.consume(queue, (message) => {
          if (message) waiting.push(message);
          else link.fail(new Error(`The queue ${queue} was deleted or moved`));
          this.#wake();
        });
      }
      this.connected = true;
      this.problem = null;
      log.info({ broker: this.transport.label, queues }, "Consuming from RabbitMQ");
      return channel;
    } finally {
      this.#stopping.signal.removeEventListener("abort", giveUp);
    }
  }

  /** Takes some of the waiting messages. False if none waits, or the batch is full. */
  #readInto(batch: Batch<Item>, waiting: ConsumeMessage[]): boolean {
    const until = performance.now() + READING_SLICE_MS;
    let count = 0;
    for (const message of waiting) {
      if (batch.items.length >= this.#batchSize || batch.bytes >= MAX_BATCH_BYTES) break;
      const { fields, content: body } = message;
      batch.items.push(this.options.read({ exchange: fields.exchange, routingKey: fields.routingKey, body }));
      batch.bytes += body.length;
      batch.last = message;
      count++;
      if (performance.now() > until) break;
    }
    waiting.splice(0, count);
    return count > 0;
  }

  /** Never rejects. */
  async #settle(items: Item[], last: ConsumeMessage, link: Link, channel: Channel): Promise<void> {
    try {
      if ((await this.#handOver(items)) && !link.ended.aborted) channel.ack(last, true);
    } catch (error) {
      link.fail(error);
    }
  }

  /** False if the consumer was stopped before the handler succeeded. */
  async #handOver(items: Item[]): Promise<boolean> {
    for (let failures = 0; !this.#stopped; failures++) {
      try {
        await this.options.handle(items);
        this.problem = null;
        return true;
      } catch (error) {
        await this.#pause(failures, error, "Messages from RabbitMQ were not taken; trying again");
      }
    }
    return false;
  }

  async #pause(failures: number, error: unknown, message: string): Promise<void> {
    if (this.#stopped) return;
    const problem = messageOf(error);
    if (failures % PAUSES_PER_WARNING === 0) {
      this.options.log.warn({ broker: this.transport.label, problem }, message);
    }
    this.problem = problem;
    const longest = Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS);
    await sleep(longest * (0.5 + Math.random() / 2), null, { signal: this.#stopping.signal }).catch(() => {});
  }
}
