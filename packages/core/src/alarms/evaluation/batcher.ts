import pLimit from "p-limit";
import { OrzoError, type StopSignal } from "../../base/index.ts";
import { explainDatabaseError } from "../../indexer/database.ts";

const BATCHES_AT_ONCE = 2;

/** A batch that runs for longer no longer keeps the others waiting. */
const PATIENCE_MS = 1000;

interface Request<Item, Result> {
  item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** Turns what many alarms ask for, each on its own, into a few calls. An item that fails a call fails alone. */
export class Batcher<Item, Result> {
  readonly #open = new Map<string, { requests: Request<Item, Result>[]; weight: number }>();
  readonly #limit = pLimit(BATCHES_AT_ONCE);

  /** `run` gives a result for each item, in order. */
  constructor(
    private readonly maxWeight: number,
    private readonly signal: StopSignal,
    private readonly run: (items: Item[]) => Promise<Result[]>,
  ) {}

  /** Only items with the same key share a call. */
  add(item: Item, key = "", weight = 1): Promise<Result> {
    const open = this.#open.get(key);
    const batch = open && open.weight + weight <= this.maxWeight ? open : this.#begin(key);
    batch.weight += weight;
    return new Promise((resolve, reject) => batch.requests.push({ item, resolve, reject }));
  }

  #begin(key: string) {
    const batch = { requests: [] as Request<Item, Result>[], weight: 0 };
    this.#open.set(key, batch);
    this.#limit(async () => {
      // Lets the batch fill, and lets requests in.
      await new Promise(setImmediate);
      if (this.#open.get(key) === batch) this.#open.delete(key);
      await new Promise<void>((release) => {
        const timer = setTimeout(release, PATIENCE_MS);
        this.#settle(batch.requests).then(() => release(clearTimeout(timer)));
      });
    });
    return batch;
  }

  async #settle(requests: Request<Item, Result>[]): Promise<void> {
    try {
      this.signal.throwIfAborted();
      const results = await this.run(requests.map(({ item }) => item));
      for (const [at, { resolve }] of requests.entries()) resolve(results[at]);
    } catch (thrown) {
      const error = explainDatabaseError(thrown);
      const isOutage = error instanceof OrzoError && (error.kind === "unavailable" || error.kind === "storage-full");
      if (requests.length === 1 || isOutage || this.signal.aborted) {
        for (const { reject } of requests) reject(error);
        return;
      }
      await new Promise(setImmediate);
      await this.#settle(requests.slice(0, requests.length >> 1));
      await this.#settle(requests.slice(requests.length >> 1));
    }
  }
}
