import { type Micros, messageOf, OrzoError, SECOND, type Stage } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { OutsideDestination } from "../config/destinations.ts";
import { maskSecrets } from "../config/secrets.ts";
import type { Publisher, Refuse } from "../publisher.ts";
import { type Depth, Queue, type Taken } from "./rows.ts";

export interface OutboxSettings {
  /** Stays the same over a restart. */
  nodeId: string;
  /** The most samples and events that wait for one publisher. */
  outboxLimit: number;
  /** The first pause after a failure. Each further one doubles it. */
  retryDelay?: Micros;
}

const SEND_TIMEOUT: Micros = 60 * SECOND;
const LONGEST_DELAY: Micros = 30 * SECOND;

export class OutboxFull extends OrzoError {
  constructor(items: number, url: string) {
    super("unavailable", `The outbox is full: ${items} samples and events wait for ${url}`, { retryAfterSeconds: 30 });
  }
}
const REFUSED = "the destination refused it";

/** Feeds one outside publisher from its queue, at its own pace. */
export class Sender {
  readonly queue: Queue;
  /** As last counted, with what this node has done since. */
  depth: Depth = { batches: 0, items: 0 };
  /** Why the last batch was not sent. */
  failure: string | null = null;
  readonly #stage: Stage;
  readonly #stopping = new AbortController();
  #publisher: Publisher | undefined;
  #running: Promise<void> | undefined;
  #pause: NodeJS.Timeout | undefined;
  #failures = 0;
  #hasNews = false;

  constructor(
    private readonly core: Core,
    readonly destination: OutsideDestination,
    private readonly settings: OutboxSettings,
  ) {
    this.queue = new Queue(core.database, destination.queue);
    this.#stage = core.flow.stage(destination.stage);
  }

  /** Under the default policy nothing is dropped, so the sources must wait. */
  requireRoom(): void {
    const { policy, shownUrl } = this.destination;
    if (policy !== "default" || this.depth.items < this.settings.outboxLimit) return;
    throw new OutboxFull(this.depth.items, shownUrl);
  }

  noteQueued({ batches, items }: Depth): void {
    this.#stage.received += items;
    this.depth = { batches: this.depth.batches + batches, items: this.depth.items + items };
    this.#wake();
  }

  /** Counts the queue, which other nodes fill and empty too, and keeps it within its limits. */
  async check(): Promise<void> {
    const { policy, maxQueueLength, shownUrl } = this.destination;
    this.depth = await this.queue.depth();
    const mostBatches = policy === "queue" && this.failure !== null ? maxQueueLength : Infinity;
    while (policy !== "default") {
      const excess = { batches: this.depth.batches - mostBatches, items: this.depth.items - this.settings.outboxLimit };
      if (excess.batches <= 0 && excess.items <= 0) break;
      const { items } = await this.queue.dropOldest(excess);
      if (items > 0) this.#stage.refuse("the queue was full", this.failure ?? `${shownUrl} is too slow`, items);
      this.depth = await this.queue.depth();
    }
    if (this.depth.batches > 0) this.#wake();
  }

  /** What is being sent stays in the queue. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    clearTimeout(this.#pause);
    await this.#running;
    await this.#publisher?.close?.().catch(() => {});
  }

  #wake(): void {
    this.#hasNews = true;
    if (this.#running || this.#pause || this.#stopping.signal.aborted) return;
    this.#running = this.#drain()
      .catch((error) => this.#backOff(error))
      .finally(() => {
        this.#running = undefined;
        if (this.#hasNews) this.#wake();
      });
  }

  async #drain(): Promise<void> {
    while (!this.#stopping.signal.aborted) {
      this.#hasNews = false;
      const now = this.core.clock();
      const taken = await this.queue.take(this.settings.nodeId, now, now + 2 * SEND_TIMEOUT);
      if (!taken) return;
      await this.#deliver(taken);
    }
  }

  async #deliver({ id, items, batch }: Taken): Promise<void> {
    try {
      const refused = new Map<object, string>();
      await this.#publish(batch, (item, cause) => void refused.set(item, String(cause)));
      if (this.failure) this.core.log.info({ publisher: this.destination.shownUrl }, "The publisher works again");
      this.failure = null;
      this.#failures = 0;
      this.#stage.passed += items - refused.size;
      for (const cause of refused.values()) this.#stage.refuse(REFUSED, maskSecrets(cause));
    } catch (error) {
      const isHopeless = error instanceof OrzoError && error.kind === "invalid";
      if (this.#stopping.signal.aborted || !(isHopeless || this.destination.policy === "drop")) {
        await this.queue.release(id, this.core.clock());
        throw error;
      }
      this.#noteFailure(error);
      this.#stage.refuse(isHopeless ? REFUSED : "dropped after a failure", this.failure ?? "", items);
    }
    await this.queue.remove([id]);
    this.depth = { batches: Math.max(0, this.depth.batches - 1), items: Math.max(0, this.depth.items - items) };
  }

  /** A publisher that ignores its signal is given up, and the next batch gets a new one. */
  async #publish(batch: Taken["batch"], refuse: Refuse): Promise<void> {
    this.#stopping.signal.throwIfAborted();
    const publisher = this.#publisher ?? this.destination.open();
    this.#publisher = publisher;
    const sending = new AbortController();
    const abort = () => sending.abort(new OrzoError("unavailable", `No answer in ${SEND_TIMEOUT / SECOND} s`));
    const aborted = new Promise<never>((_, reject) =>
      sending.signal.addEventListener("abort", () => reject(sending.signal.reason)),
    );
    const timer = setTimeout(abort, SEND_TIMEOUT / 1000);
    this.#stopping.signal.addEventListener("abort", abort);
    try {
      await Promise.race([publisher.publish(batch, sending.signal, refuse), aborted]);
    } finally {
      clearTimeout(timer);
      this.#stopping.signal.removeEventListener("abort", abort);
      if (sending.signal.aborted) {
        this.#publisher = undefined;
        publisher.close?.().catch(() => {});
      }
    }
  }

  #noteFailure(error: unknown): void {
    const failure = maskSecrets(messageOf(error));
    if (this.failure === null)
      this.core.log.warn({ publisher: this.destination.shownUrl }, `Cannot publish: ${failure}`);
    this.failure = failure;
  }

  #backOff(error: unknown): void {
    if (this.#stopping.signal.aborted) return;
    this.#noteFailure(error);
    const delay = Math.min(LONGEST_DELAY, (this.settings.retryDelay ?? SECOND / 2) * 2 ** this.#failures++);
    this.#pause = setTimeout(() => {
      this.#pause = undefined;
      this.#wake();
    }, delay / 1000).unref();
  }
}
