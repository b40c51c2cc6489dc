import { LRUCache } from "lru-cache";
import { type Clock, MINUTE, type Micros, OrzoError, SECOND } from "../base/index.ts";

const FAILURES_PER_NAME = 10;
const FAILURES_PER_ADDRESS = 50;

/** Allows each key so many failures in a minute. */
class Throttle {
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

/** Limits wrong passwords by the client's address, so that a stranger can't lock a user out. */
export class SignInThrottle {
  readonly #byName: Throttle;
  readonly #byAddress: Throttle;

  constructor(clock: Clock) {
    this.#byName = new Throttle(FAILURES_PER_NAME, clock);
    this.#byAddress = new Throttle(FAILURES_PER_ADDRESS, clock);
  }

  requireOpen(name: string, address: string): void {
    this.#byName.requireOpen(`${address} ${name}`);
    this.#byAddress.requireOpen(address);
  }

  /** Returns what takes the charge back, for an attempt that turns out right. */
  charge(name: string, address: string): () => void {
    const refunds = [this.#byName.charge(`${address} ${name}`), this.#byAddress.charge(address)];
    return () => {
      for (const refund of refunds) refund();
    };
  }
}
