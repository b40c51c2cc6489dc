import { entryOf, type Micros, minOf, SECOND } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { compileFilter, type NameFilter } from "../../pipeline/filter.ts";
import type { Intake } from "../../pipeline/index.ts";
import type { Discovery, Pollster } from "../pollster.ts";
import type { LoadError, PollsterSet, PollsterSource } from "../pollster-source.ts";
import { Division, type Peers } from "./division.ts";
import { PendingSamples } from "./pending.ts";
import type { PollingFile } from "./polling-file.ts";
import { type PollingReport, type PollsterStatus, shown } from "./report.ts";
import { Runner, type RunnerContext } from "./runner.ts";
import { metersOf, type Task, tasksOf } from "./tasks.ts";
import { delaysOf, startTicker } from "./ticker.ts";

export type Surroundings = Pick<Core, "flow" | "clock" | "uptime" | "log">;

interface AgentSettings {
  namespaces: readonly string[];
  /** Patterns of the pollsters or meters to run. Empty: all. */
  pollsterList: readonly string[];
  groupPrefix: string;
  defaultInterval: Micros;
  shuffle: Micros | undefined;
  timeout: Micros | undefined;
  concurrency: number;
  maxPending: number;
}

export interface AgentOptions {
  settings: AgentSettings;
  file: Pick<PollingFile, "current" | "watch" | "close">;
  /** Of two pollsters with one name, the earlier source's counts. */
  sources: readonly PollsterSource[];
  discoveries: readonly Discovery[];
  peers: Peers;
  intake: Intake;
}

interface Entry {
  runner: Runner;
  origin: string;
  paused: boolean;
  tasks: Task[];
  /** Why it has no tasks. */
  idle: string | null;
}

interface Due {
  runner: Runner;
  task: Task;
}

/** A round waits this long at most for news of the other agents, and then goes by what it knows. */
const HEARTBEAT_WAIT = 2 * SECOND;

const MAX_REPORTED_ERRORS = 1000;

const isDivided = ({ task }: Due) => task.supplies.some(({ share }) => share !== null);

/** Runs a changing set of pollsters, as the polling file says, on this agent's share of their resources. */
export class Agent {
  readonly #division: Division;
  readonly #pending: PendingSamples;
  readonly #context: RunnerContext;
  readonly #listed: NameFilter;
  readonly #startedAt: Micros;
  /** The same for every interval, so that rounds of one length keep their distance. */
  readonly #luck = Math.random();
  readonly #tickers = new Map<Micros, { stop(): void; ticked: boolean }>();
  readonly #runRequests = new Map<string, Micros>();
  readonly #retiring = new Set<Promise<void>>();
  #entries = new Map<string, Entry>();
  #errors: LoadError[] = [];
  #announcing: Promise<void> = Promise.resolve();

  constructor(
    private readonly core: Surroundings,
    private readonly options: AgentOptions,
  ) {
    const { settings, peers, intake } = options;
    const { flow, clock, uptime, log } = core;
    this.#startedAt = clock();
    this.#listed = compileFilter(settings.pollsterList);
    this.#division = new Division(peers, clock);
    this.#pending = new PendingSamples(core, intake, settings.maxPending);
    this.#context = {
      ...{ flow, clock, uptime, log },
      division: this.#division,
      concurrency: settings.concurrency,
      timeout: settings.timeout,
      deliver: (samples) => this.#pending.add(samples),
      onAbilityChange: () => this.#offerShares(),
    };
  }

  start(): void {
    this.#update();
    for (const changing of [this.options.file, ...this.options.sources]) changing.watch(() => this.#update());
  }

  /** Abandons the polls under way, and makes a last attempt to deliver the samples that are already taken. */
  async stop(): Promise<void> {
    for (const changing of [this.options.file, ...this.options.sources]) changing.close();
    this.#replaceEntries(new Map());
    await Promise.all(this.#retiring);
    await this.#pending.close();
  }

  report(): PollingReport {
    const { namespaces, groupPrefix } = this.options.settings;
    const pollsters = Array.from(this.#entries, ([name, { runner, origin, paused, tasks, idle }]): PollsterStatus => {
      const status = { name, origin, intervals: tasks.map(({ interval }) => interval), ...runner.outcome };
      if (paused) return { ...status, state: "paused", reason: null };
      return idle ? { ...status, state: "disabled", reason: idle } : status;
    });
    return {
      namespaces: [...namespaces],
      groupPrefix,
      pollsters,
      errors: this.#errors,
      pending: this.#pending.count,
      deliveryError: this.#pending.error,
      shares: this.#division.shares,
    };
  }

  #isOurs(pollster: Pollster): boolean {
    const { namespaces, pollsterList } = this.options.settings;
    if (!(pollster.namespaces ?? ["central"]).some((namespace) => namespaces.includes(namespace))) return false;
    return pollsterList.length === 0 || [pollster.name, ...metersOf(pollster)].some(this.#listed);
  }

  #update(): void {
    const { settings, file, sources, discoveries } = this.options;
    const sets = sources.map((source) => source.current());
    const polling = file.current();
    const errors = [polling, ...sets].flatMap((loaded) => loaded.errors);
    const paused = new Set(sets.flatMap((set) => set.paused ?? []));

    const entries = new Map<string, Entry>();
    for (const { pollster, origin } of sets.flatMap((set) => set.pollsters)) {
      if (!this.#isOurs(pollster)) continue;
      const { name } = pollster;
      const first = entries.get(name);
      if (first) {
        errors.push({ origin, message: `The pollster ${name} is already defined by ${first.origin}` });
        continue;
      }
      const known = this.#entries.get(name)?.runner;
      const runner = known?.pollster === pollster ? known : new Runner(this.#context, pollster);
      const planned = tasksOf(pollster, origin, { ...settings, sources: polling.sources, discoveries });
      const [tasks, idle] = typeof planned === "string" ? [[], planned] : [planned, null];
      entries.set(name, { runner, origin, paused: paused.has(name), tasks, idle });
    }
    this.#errors = errors
      .slice(0, MAX_REPORTED_ERRORS)
      .map(({ origin, message }) => ({ origin, message: shown(message) }));

    const before = this.#scheduled();
    const ran = new Map<Runner, Micros[]>();
    for (const { runner, task } of before) entryOf(ran, runner, () => []).push(task.interval);
    this.#replaceEntries(entries);
    const asked = this.#newRunRequests(sets);
    // What is new runs at once, unless its interval's first round is still to come.
    const due = this.#scheduled().filter(({ runner, task }) => {
      const isNew = !ran.get(runner)?.includes(task.interval);
      return asked.has(runner.pollster.name) || (isNew && this.#tickers.get(task.interval)?.ticked);
    });
    void this.#runRound(due);
  }

  #newRunRequests(sets: readonly PollsterSet[]): Set<string> {
    const asked = new Set<string>();
    for (const [name, time] of sets.flatMap((set) => [...(set.runRequests ?? [])])) {
      if (time < this.#startedAt || time <= (this.#runRequests.get(name) ?? -1)) continue;
      this.#runRequests.set(name, time);
      asked.add(name);
    }
    return asked;
  }

  #replaceEntries(entries: Map<string, Entry>): void {
    for (const [name, { runner }] of this.#entries) {
      if (entries.get(name)?.runner === runner) continue;
      const stopping = runner.stop().finally(() => this.#retiring.delete(stopping));
      this.#retiring.add(stopping);
    }
    this.#entries = entries;
    this.#offerShares();

    const intervals = new Set(this.#scheduled().map(({ task }) => task.interval));
    for (const [interval, ticker] of this.#tickers) {
      if (intervals.has(interval)) continue;
      ticker.stop();
      this.#tickers.delete(interval);
    }
    for (const interval of intervals) entryOf(this.#tickers, interval, () => this.#startTicker(interval));
  }

  #startTicker(interval: Micros) {
    const delays = delaysOf(interval, this.options.settings.shuffle, this.#luck);
    const stop = startTicker(this.core.clock, interval, delays, () => {
      ticker.ticked = true;
      void this.#runRound(this.#scheduled().filter(({ task }) => task.interval === interval));
    });
    const ticker = { stop, ticked: false };
    return ticker;
  }

  #scheduled(): Due[] {
    const running = [...this.#entries.values()].filter(({ paused }) => !paused);
    return running.flatMap(({ runner, tasks }) => tasks.map((task) => ({ runner, task })));
  }

  #offerShares(): void {
    const able = this.#scheduled().filter(({ runner }) => runner.outcome.state !== "disabled");
    const before = this.#division.shares;
    this.#division.offer(able.flatMap(({ task }) => task.supplies.flatMap(({ share }) => share ?? [])));
    const isMore = Object.keys(this.#division.shares).some((share) => !(share in before));
    if (isMore) this.#announcing = this.options.peers.announce();
  }

  async #runRound(due: Due[]): Promise<void> {
    const round = { at: this.core.clock(), cache: new Map<string, Promise<unknown>>() };
    const divided = due.filter(isDivided);
    for (const one of due) if (!isDivided(one)) one.runner.run(one.task, round);
    if (divided.length === 0) return;
    const news = this.#announcing.then(() => this.options.peers.refresh());
    const wait = Math.min(HEARTBEAT_WAIT, minOf(divided, ({ task }) => task.interval) / 4);
    await Promise.race([news, new Promise((resolve) => setTimeout(resolve, wait / 1000).unref())]);
    for (const { runner, task } of divided) runner.run(task, round);
  }
}
