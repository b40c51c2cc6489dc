import { v7 as timedUuid } from "uuid";
import { floorTo, type Micros, SECOND, sumOf } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Sample } from "../../pipeline/index.ts";
import { createPoll, type PollOptions, unlessAborted } from "../poll.ts";
import { Disabled, MAX_SAMPLES_PER_CALL, type Pollster } from "../pollster.ts";
import { faultOfGivenSample } from "../sample-check.ts";
import { assign, type Call, idOfResource } from "./assignment.ts";
import type { Division } from "./division.ts";
import { type PollsterStatus, shown, shownError, shownResource } from "./report.ts";
import type { Task } from "./tasks.ts";

export interface RunnerContext extends Pick<Core, "flow" | "clock" | "uptime" | "log"> {
  division: Division;
  concurrency: number;
  timeout: Micros | undefined;
  deliver(samples: Sample[]): void;
  /** The pollster has become disabled, or is so no longer. */
  onAbilityChange(): void;
}

/** Of the interval. A poll that times out must have ended by the next round, or it would cost that one too. */
const DEADLINE_SHARE = 0.9;

/** After the deadline, for a pollster to hand over what it has. */
const GRACE_MS = 50;

/** Reasons travel with every heartbeat, and a plugin may not keep to fixed phrases. */
const MAX_REASONS = 32;

/** The polls that are due together. */
interface Due {
  at: Micros;
  cache: Map<string, Promise<unknown>>;
}

/** One run, as far as it has come. */
interface Progress {
  samples: Sample[];
  resources: number;
  elsewhere: boolean;
  errors: string[];
  /** It has been counted and delivered, so whatever the pollster still does is too late. */
  closed: boolean;
}

/** A resource whose discovery has an `idOf` need not be JSON. */
function labelOf(resource: unknown): string {
  try {
    return shownResource(idOfResource(resource)).slice(0, 100);
  } catch {
    return "A resource";
  }
}

/** Runs one pollster's polls, one at a time, and keeps what became of them. */
export class Runner {
  outcome: Pick<PollsterStatus, "state" | "reason" | "lastRun" | "lastError"> = {
    state: "waiting",
    reason: null,
    lastRun: null,
    lastError: null,
  };
  /** By interval. A run is here until the pollster has settled, even past its deadline. */
  readonly #runs = new Map<Micros, { controller: AbortController; ended: Promise<void> }>();
  #latest: Promise<unknown> = Promise.resolve();
  #stopped = false;

  constructor(
    private readonly context: RunnerContext,
    readonly pollster: Pollster,
  ) {}

  run(task: Task, due: Due): void {
    if (this.#stopped) return;
    const earlier = this.#runs.get(task.interval);
    if (earlier) {
      // One that is still within its deadline will stand for this round too.
      if (earlier.controller.signal.aborted) this.#skip("an earlier poll has not ended", this.pollster.name);
      return;
    }
    const controller = new AbortController();
    const progress: Progress = { samples: [], resources: 0, elsewhere: false, errors: [], closed: false };
    const work = this.#latest.then(() => this.#poll(task, due, controller.signal, progress));
    this.#latest = work.catch(() => {}).then(() => this.#runs.delete(task.interval));
    this.#runs.set(task.interval, { controller, ended: this.#supervise(task, work, controller, progress) });
  }

  /** Abandons the polls under way, but delivers what they have taken. */
  async stop(): Promise<void> {
    this.#stopped = true;
    const runs = [...this.#runs.values()];
    for (const { controller } of runs) controller.abort(new Error("The pollster was stopped"));
    await Promise.all(runs.map(({ ended }) => ended));
  }

  async #supervise(task: Task, work: Promise<void>, controller: AbortController, progress: Progress): Promise<void> {
    const { clock, uptime, timeout = Infinity, deliver } = this.context;
    const [at, began] = [clock(), uptime()];
    const limit = Math.min(timeout, Math.round(task.interval * DEADLINE_SHARE));
    let timer = setTimeout(() => controller.abort(new Error(`No answer in ${limit / SECOND} s`)), limit / 1000);
    const overdue = new AbortController();
    controller.signal.addEventListener("abort", () => {
      clearTimeout(timer);
      timer = setTimeout(() => overdue.abort(), GRACE_MS);
    });

    let disabled: string | undefined;
    try {
      await unlessAborted(overdue.signal, work);
    } catch (error) {
      const { aborted, reason } = controller.signal;
      if (error instanceof Disabled) disabled = shown(error.message);
      else this.#fail(progress, aborted ? "poll timed out" : "poll failed", shownError(aborted ? reason : error));
    }
    clearTimeout(timer);

    const { samples, resources } = progress;
    progress.closed = true;
    if (samples.length > 0) {
      this.#stage.received += samples.length;
      this.#stage.passed += samples.length;
      deliver(samples);
    }
    if (!this.#stopped)
      this.#record(progress, disabled, { at, duration: uptime() - began, resources, samples: samples.length });
  }

  async #poll(task: Task, { at, cache }: Due, signal: AbortSignal, progress: Progress) {
    const { clock, division, concurrency } = this.context;
    signal.throwIfAborted();
    const options = { cache, signal, clock, concurrency, skip: this.#skip };
    const round = floorTo(at, task.interval);
    // Others do a disabled pollster's work, so it only tries whether it could take part again.
    const trial = this.outcome.state === "disabled" && task.supplies.some(({ share }) => division.othersOffer(share));
    const { calls, elsewhere, failures } = await assign(task, this.pollster.name, createPoll(options), ({ share }) =>
      trial ? () => true : division.ownership(share, round),
    );
    for (const { name, error } of failures) {
      this.#fail(progress, "discovery failed", `Discovery ${name}: ${shownError(error)}`);
    }
    progress.elsewhere = elsewhere || trial;
    if (trial) {
      for (const { resources } of calls.slice(0, 1)) {
        await this.pollster.poll(createPoll({ ...options, resources: resources.slice(0, 1) }));
      }
      return;
    }

    progress.resources = sumOf(calls, ({ resources }) => resources.length);
    const onFailure = (resource: unknown, error: unknown) => {
      const reason = signal.aborted ? "a resource did not answer in time" : "a resource failed";
      this.#fail(progress, reason, `${labelOf(resource)}: ${shownError(error)}`);
    };
    const fail = (reason: string, example: string) => this.#fail(progress, reason, `${reason}: ${example}`);
    for (const call of calls) await this.#call(call, { ...options, fail, onFailure }, progress);
  }

  async #call({ resources, takes }: Call, options: PollOptions<unknown>, progress: Progress): Promise<void> {
    options.signal?.throwIfAborted();
    const unwanted = new Set(this.pollster.meters?.filter((meter) => !takes(meter)));
    const wants = (meter: string) => !unwanted.has(meter);
    const samples = await this.pollster.poll(createPoll({ ...options, resources, wants }));
    if (!Array.isArray(samples)) throw new Error("It did not return a list of samples");
    if (samples.length > MAX_SAMPLES_PER_CALL) throw new Error(`It gave over ${MAX_SAMPLES_PER_CALL} samples`);
    if (progress.closed) return;
    // An id makes a sample count once, however often it is offered. Ids in sequence are cheap to index.
    const stem = timedUuid().slice(0, -6);
    for (const [index, sample] of samples.entries()) {
      const fault = faultOfGivenSample(sample);
      if (fault) this.#fail(progress, "malformed sample", fault);
      else if (wants(sample.name)) {
        const message_id = sample.message_id || stem + index.toString(16).padStart(6, "0");
        progress.samples.push({ ...sample, message_id });
      }
    }
  }

  #record({ errors, elsewhere }: Progress, disabled: string | undefined, lastRun: PollsterStatus["lastRun"]): void {
    const before = this.outcome;
    if (disabled !== undefined) {
      this.outcome = { ...before, state: "disabled", reason: disabled };
    } else if (errors.length > 0) {
      const message = errors[0] + (errors.length > 1 ? ` (and ${errors.length - 1} more)` : "");
      this.outcome = { state: "failing", reason: null, lastRun, lastError: { message, at: this.context.clock() } };
    } else if (elsewhere) {
      this.outcome = { ...before, state: "waiting", reason: "Another agent has its work" };
    } else {
      this.outcome = { ...before, state: "ok", reason: null, lastRun };
    }

    // Only changes are logged; the counts have every failure.
    const { state, reason } = this.outcome;
    if (state === before.state) return;
    const [{ log }, pollster] = [this.context, this.pollster.name];
    if (state === "failing") log.warn({ pollster, reason: errors[0] }, "A pollster is failing");
    else if (state === "disabled") log.debug({ pollster, reason }, "A pollster is disabled");
    else if (before.state === "failing") log.info({ pollster }, "A pollster works again");
    if (state === "disabled" || before.state === "disabled") this.context.onAbilityChange();
  }

  #fail(progress: Progress, reason: string, message: string): void {
    if (this.#stopped || progress.closed) return;
    progress.errors.push(shown(message));
    this.#skip(reason, message);
  }

  /** Made at first use, so that pollsters which never run stay off the list of stages. */
  get #stage() {
    return this.context.flow.stage(`pollster ${this.pollster.name}`);
  }

  readonly #skip = (reason: string, example: string): void => {
    const stage = this.#stage;
    const phrase = shown(String(reason));
    const fits = stage.refusals.has(phrase) || stage.refusals.size < MAX_REASONS;
    stage.received++;
    stage.refuse(fits ? phrase : "other reasons", shown(String(example)));
  };
}
