import { type Logger, OrzoError, type Stage } from "../../base/index.ts";
import type { Sample } from "../../pipeline/index.ts";
import { shownError } from "./report.ts";

export interface Parcel {
  samples: readonly Sample[];
  /** Takes it off its queue for good. */
  remove(): void | Promise<void>;
}

export interface Route {
  /** The oldest samples that wait, if any do. */
  next(): Parcel | undefined | Promise<Parcel | undefined>;
  /** `refuse` is for one sample that will never be taken. */
  send(samples: readonly Sample[], refuse: (cause: string) => void): Promise<void>;
}

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 10_000;

/** How long a destination that hangs may hold up a shutdown. */
const CLOSE_LIMIT_MS = 10_000;

const isFinal = (error: unknown) => error instanceof OrzoError && ["invalid", "too-large"].includes(error.kind);

/** Empties a queue in order, offering each parcel until it is taken. */
export class Forwarder {
  /** Why the last offer failed, until one succeeds. */
  error: string | null = null;
  #parcel: Parcel | undefined;
  #draining: Promise<void> | undefined;
  #woken = false;
  #retry: NodeJS.Timeout | undefined;
  #pauseMs = FIRST_PAUSE_MS;
  #closed = false;

  constructor(
    private readonly route: Route,
    private readonly stage: Stage,
    private readonly log: Logger,
  ) {}

  /** Call it when something was queued. */
  wake(): void {
    this.#woken = true;
    if (this.#retry || this.#draining || this.#closed) return;
    this.#draining = this.#drain().finally(() => {
      this.#draining = undefined;
      if (this.#woken) this.wake();
    });
  }

  /** Makes a last attempt. */
  async close(): Promise<void> {
    const lastAttempt = async () => {
      while (this.#draining) await this.#draining;
      clearTimeout(this.#retry);
      this.#retry = undefined;
      this.wake();
      await this.#draining;
    };
    let limit: NodeJS.Timeout | undefined;
    await Promise.race([lastAttempt(), new Promise((resolve) => (limit = setTimeout(resolve, CLOSE_LIMIT_MS)))]);
    this.#closed = true;
    clearTimeout(limit);
    clearTimeout(this.#retry);
  }

  async #drain(): Promise<void> {
    try {
      while (!this.#closed) {
        this.#woken = false;
        this.#parcel ??= await this.route.next();
        if (!this.#parcel) return;
        await this.#offer(this.#parcel.samples);
        const parcel = this.#parcel;
        this.#parcel = undefined;
        await parcel.remove();
        if (this.error) this.log.info({}, "Polled samples are delivered again");
        this.error = null;
        this.#pauseMs = FIRST_PAUSE_MS;
      }
    } catch (error) {
      this.#retryLater(shownError(error));
    }
  }

  async #offer(samples: readonly Sample[]): Promise<void> {
    try {
      const causes: string[] = [];
      if (samples.length > 0) await this.route.send(samples, (cause) => void causes.push(cause));
      this.stage.passed += samples.length - causes.length;
      for (const cause of causes) this.stage.refuse("refused for good", shownError(cause));
    } catch (error) {
      if (!isFinal(error)) throw error;
      this.stage.refuse("refused for good", shownError(error), samples.length);
    }
  }

  #retryLater(reason: string): void {
    if (!this.error) this.log.warn({ reason }, "Polled samples cannot be delivered, and are kept");
    this.error = reason;
    if (this.#closed) return;
    // Spread out, so that a server which is back is not met by every agent at once.
    const pauseMs = this.#pauseMs * (0.5 + Math.random() / 2);
    this.#pauseMs = Math.min(2 * this.#pauseMs, LONGEST_PAUSE_MS);
    this.#retry = setTimeout(() => {
      this.#retry = undefined;
      this.wake();
    }, pauseMs);
  }
}
