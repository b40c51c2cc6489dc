import type { Clock, Micros } from "../base/index.ts";

/** A node counts as dead after missing this many heartbeats. */
export const BEATS_PER_TIMEOUT = 4;

/** The timing of heartbeats, of which one is under way at a time. */
export class Pulse {
  #beatAt = -Infinity;
  #beating: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  /** `exchange` must not reject. */
  constructor(
    private readonly uptime: Clock,
    private readonly interval: Micros,
    private readonly exchange: () => Promise<void>,
  ) {}

  /** The time in which every other node has heard what a heartbeat said. */
  get noticeTime(): Micros {
    return 2 * this.interval;
  }

  /** Resolves after the first heartbeat. */
  start(): Promise<void> {
    this.#timer = setInterval(() => this.#beat(), this.interval / 1000);
    return this.#beat();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearInterval(this.#timer);
    await this.#beating;
  }

  /** Beats if one is overdue. */
  async refresh(): Promise<void> {
    if (this.uptime() - this.#beatAt >= this.noticeTime) await this.#beat();
  }

  /** Resolves after a heartbeat that began after this call. */
  async beatAnew(): Promise<void> {
    await this.#beating;
    await this.#beat();
  }

  async #beat(): Promise<void> {
    if (this.#stopped) return;
    this.#beating ??= this.exchange().finally(() => {
      this.#beatAt = this.uptime();
      this.#beating = undefined;
    });
    await this.#beating;
  }
}
