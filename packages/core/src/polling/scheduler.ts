import { floorTo, type Micros, messageOf, SECOND, type Stage } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Sample } from "../pipeline/index.ts";
import { createPoll } from "./poll.ts";
import type { Pollster } from "./pollster.ts";

export interface Schedule {
  pollsters: readonly Pollster[];
  /** Also each poll's deadline. */
  interval: Micros;
  /** Must not reject. */
  deliver(samples: Sample[]): Promise<void>;
}

type Surroundings = Pick<Core, "flow" | "clock" | "log">;

/** Timers can fire a little early, which would put a sample into the bucket before. */
const MARGIN_MS = 20;

/** How many of one pollster's polls may be waiting for a slow store. */
const MAX_UNDELIVERED = 6;

const rejectionOn = (signal: AbortSignal): Promise<never> =>
  new Promise((_resolve, reject) => signal.addEventListener("abort", () => reject(signal.reason)));

/** Runs one pollster's polls, and counts what becomes of them. */
class Runner {
  readonly #stage: Stage;
  readonly #undelivered = new Set<Promise<void>>();
  /** Set until `poll` has settled, even past its deadline. */
  #polling: AbortController | undefined;
  #failing = false;
  #stopped = false;

  constructor(
    private readonly core: Surroundings,
    private readonly schedule: Schedule,
    private readonly pollster: Pollster,
  ) {
    this.#stage = core.flow.stage(`pollster ${pollster.name}`);
  }

  run(): void {
    if (this.#polling) {
      // One that is still within its deadline will stand for this round too.
      if (this.#polling.signal.aborted) this.#skip("an earlier poll has not ended", this.pollster.name);
    } else if (this.#undelivered.size >= MAX_UNDELIVERED) {
      this.#skip("earlier samples are still undelivered", this.pollster.name);
    } else {
      const work = this.#pollInTime()
        .then((samples) => (samples.length > 0 ? this.schedule.deliver(samples) : undefined))
        .finally(() => this.#undelivered.delete(work));
      this.#undelivered.add(work);
    }
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#polling?.abort();
    await Promise.all(this.#undelivered);
  }

  async #pollInTime(): Promise<Sample[]> {
    const controller = new AbortController();
    const seconds = this.schedule.interval / SECOND;
    const deadline = setTimeout(() => controller.abort(new Error(`No answer in ${seconds} s`)), seconds * 1000);
    const { name } = this.pollster;
    try {
      const samples = await Promise.race([rejectionOn(controller.signal), this.#poll(controller)]);
      this.#stage.received += samples.length;
      this.#stage.passed += samples.length;
      if (this.#failing) this.core.log.info({ pollster: name }, "A pollster works again");
      this.#failing = false;
      return samples;
    } catch (error) {
      if (this.#stopped) return [];
      this.#skip(controller.signal.aborted ? "poll timed out" : "poll failed", messageOf(error));
      // Only the first of a run of failures is logged; the counts have them all.
      if (!this.#failing) this.core.log.warn({ pollster: name, reason: messageOf(error) }, "A pollster is failing");
      this.#failing = true;
      return [];
    } finally {
      clearTimeout(deadline);
    }
  }

  async #poll(controller: AbortController): Promise<Sample[]> {
    this.#polling = controller;
    try {
      return await this.pollster.poll(
        createPoll({ clock: this.core.clock, signal: controller.signal, skip: this.#skip }),
      );
    } finally {
      this.#polling = undefined;
    }
  }

  readonly #skip = (reason: string, example: string): void => {
    this.#stage.received++;
    this.#stage.refuse(reason, example);
  };
}

/** Polls at start, then at each multiple of the interval, so that every bucket of that length gets a sample. */
export class Scheduler {
  readonly #runners: Runner[];
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly core: Surroundings,
    private readonly schedule: Schedule,
  ) {
    this.#runners = schedule.pollsters.map((pollster) => new Runner(core, schedule, pollster));
  }

  start(): void {
    for (const runner of this.#runners) runner.run();
    const { interval } = this.schedule;
    const now = this.core.clock();
    this.#timer = setTimeout(() => this.start(), (floorTo(now, interval) + interval - now) / 1000 + MARGIN_MS);
  }

  /** Abandons the polls under way, and waits for the delivery of samples that are already taken. */
  async stop(): Promise<void> {
    clearTimeout(this.#timer);
    await Promise.all(this.#runners.map((runner) => runner.stop()));
  }
}
