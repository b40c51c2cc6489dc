import { floorTo, type Micros, messageOf, type Stage } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Sample } from "../pipeline/index.ts";
import type { Pollster } from "./pollster.ts";

export interface Schedule {
  pollsters: readonly Pollster[];
  /** Also each poll's deadline. */
  interval: Micros;
  /** Must not reject. */
  deliver(samples: Sample[]): Promise<void>;
}

/** Timers can fire a little early, which would put a sample into the bucket before. */
const MARGIN_MS = 20;

const rejectionOn = (signal: AbortSignal): Promise<never> =>
  new Promise((_resolve, reject) => signal.addEventListener("abort", () => reject(signal.reason)));

/** Polls at start, then at each multiple of the interval, so that every bucket of that length gets a sample. */
export class Scheduler {
  /** Pollsters whose `poll` has not settled, even if it is past its deadline. */
  readonly #polling = new Map<Pollster, AbortController>();
  readonly #underWay = new Set<Promise<void>>();
  readonly #failing = new Set<Pollster>();
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  constructor(
    private readonly core: Pick<Core, "flow" | "clock" | "log">,
    private readonly schedule: Schedule,
  ) {}

  start(): void {
    this.#pollAll();
  }

  /** Abandons the polls under way, and waits for the delivery of samples that are already taken. */
  async stop(): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#timer);
    for (const controller of this.#polling.values()) controller.abort();
    await Promise.all(this.#underWay);
  }

  #pollAll(): void {
    const { pollsters, interval } = this.schedule;
    for (const pollster of pollsters) {
      const work = this.#pollAndDeliver(pollster).finally(() => this.#underWay.delete(work));
      this.#underWay.add(work);
    }
    const now = this.core.clock();
    this.#timer = setTimeout(() => this.#pollAll(), (floorTo(now, interval) + interval - now) / 1000 + MARGIN_MS);
  }

  async #pollAndDeliver(pollster: Pollster): Promise<void> {
    const stage = this.core.flow.stage(`pollster ${pollster.name}`);
    const skip = (reason: string, example: string) => {
      stage.received++;
      stage.refuse(reason, example);
    };
    const earlier = this.#polling.get(pollster);
    if (earlier) {
      if (earlier.signal.aborted) skip("an earlier poll has not ended", pollster.name);
      return;
    }

    const controller = new AbortController();
    const { signal } = controller;
    const seconds = this.schedule.interval / 1e6;
    const deadline = setTimeout(() => controller.abort(new Error(`No answer in ${seconds} s`)), seconds * 1000);
    this.#polling.set(pollster, controller);
    const answer = (async () => pollster.poll({ clock: this.core.clock, signal, skip }))().finally(() =>
      this.#polling.delete(pollster),
    );

    let samples: Sample[];
    try {
      samples = await Promise.race([rejectionOn(signal), answer]);
    } catch (error) {
      if (this.#stopped) return;
      skip(signal.aborted ? "poll timed out" : "poll failed", messageOf(error));
      this.#noteFailure(pollster, error);
      return;
    } finally {
      clearTimeout(deadline);
    }
    this.#noteSuccess(pollster, stage, samples.length);
    await this.schedule.deliver(samples);
  }

  /** Logs only the first of a run of failures; the counts have them all. */
  #noteFailure(pollster: Pollster, error: unknown): void {
    if (this.#failing.has(pollster)) return;
    this.#failing.add(pollster);
    this.core.log.warn({ pollster: pollster.name, reason: messageOf(error) }, "A pollster is failing");
  }

  #noteSuccess(pollster: Pollster, stage: Stage, count: number): void {
    stage.received += count;
    stage.passed += count;
    if (this.#failing.delete(pollster)) this.core.log.info({ pollster: pollster.name }, "A pollster works again");
  }
}
