import { LRUCache } from "lru-cache";
import { type Clock, MINUTE, type Micros, OrzoError, SECOND } from "../base/index.ts";

/** Allows each key so many failures in a minute. */
export class Throttle {
  readonly #windows = new LRUCache<string, { failures: number; endsAt: Micros }>({ max: 10_000 });

  constructor(
    private readonly limit: number,
    private readonly clock: Clock,
  ) {}

  requireOpen(key: string): void {
    const window = this.#current(key);
    if (!window || window.failures < this.limit) return;
    const retryAfterSeconds = Math.ceil((window.endsAt - this.clock()) / SECOND);
    throw new OrzoError("throttled", `Too many wrong passwords; try again in ${retryAfterSeconds} s`, {
      retryAfterSeconds,
    });
  }

  /** Counts an attempt as failed from its start, so that a burst can't outrun the limit. Returns what takes it back. */
  charge(key: string): () => void {
    const window = this.#current(key) ?? { failures: 0, endsAt: this.clock() + MINUTE };
    this.#windows.set(key, window);
    window.failures++;
    return () => {
      window.failures--;
    };
  }

  #current(key: string) {
    const window = this.#windows.get(key);
    return window && window.endsAt > this.clock() ? window : undefined;
  }
}
