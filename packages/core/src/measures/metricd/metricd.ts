import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { DAY, MINUTE, type Micros, SECOND } from "../../base/index.ts";
import type { Membership } from "../../cluster/index.ts";
import type { Core } from "../../core.ts";
import { Outdated } from "../../indexer/catalog/commit.ts";
import { LeaseLost } from "../../indexer/leases.ts";
import { fold, isFoldDue, ROWS_NOT_WAITING } from "./fold.ts";
import { deleteOrphans, deleteReplaced } from "./garbage.ts";
import { dueMerge, merge } from "./merge.ts";
import { reclaim } from "./reclaim.ts";
import { leaseNameOf, Session, type SessionOptions } from "./session.ts";
import { isTidyDue, TIDY_INTERVAL, tidy } from "./tidy.ts";

/** How long a replaced object stays for the reads that are under way. */
const GRACE_TIME = MINUTE;

/** About how long a piece of work rests after it failed. It varies, so that two nodes don't keep fencing each other. */
const RETRY_TIME = 5 * SECOND;

/** A commit that stays the oldest this long past the delay has an owner that is alive but can't work, so others step in. */
const STALL_TIME = 5 * MINUTE;

/** A poll arrives as a burst of commits, which is over once it has paused for this long. */
const LULL_MS = 25;

export interface MetricdOptions extends Omit<SessionOptions, "holder"> {
  membership: Membership;
  /** More work for whichever one node does the housekeeping, by name. Each runs at its interval. */
  chores?: Record<string, { every: Micros; run: (stopping: AbortSignal) => Promise<unknown> }>;
}

/** Folds, merges, rolls up, applies retention and purges, in the shards that fall to this node. No answer depends on when. */
export class Metricd {
  readonly #session: Session;
  /** When each piece of work may next run, by uptime. */
  readonly #notBefore = new Map<string, Micros>();
  #loops: Promise<unknown> | undefined;
  readonly #stop = new AbortController();
  #oldest = { commit: 0, since: 0 };
  #nodes = "";
  #nap = new AbortController();
  /** Set during a burst. */
  #lull: NodeJS.Timeout | undefined;

  constructor(
    private readonly core: Core,
    private readonly options: MetricdOptions,
  ) {
    this.#session = new Session(core, { ...options, holder: options.membership.self.id });
  }

  start(): void {
    this.core.measures.commitListeners.add(this.#afterCommit);
    this.#loops ??= Promise.all([this.#workLoop(), this.#houseLoop()]);
  }

  /** Finishes the work in hand, folds once more, and leaves no replaced object behind. */
  async stop(): Promise<void> {
    this.#stop.abort();
    this.core.measures.commitListeners.delete(this.#afterCommit);
    this.#nap.abort();
    await this.#loops;
    this.#notBefore.clear();
    await this.#attempt("fold", () => fold(this.#session, this.#owns));
    await this.#attempt("delete replaced objects", () => deleteReplaced(this.#session, 0));
  }

  /** Does all that is due, once. Returns whether there may be more. */
  async pass(): Promise<boolean> {
    await this.#keepHouse();
    return this.#work();
  }

  get #stopping(): boolean {
    return this.#stop.signal.aborted;
  }

  async #work(): Promise<boolean> {
    await this.#followMembership();
    if (!(await this.#attempt("read the catalog", () => this.core.measures.catalog.current()))) return false;

    const folded = this.#isFoldDue() && (await this.#attempt("fold", () => fold(this.#session, this.#owns)));
    await this.#attempt("fold for a node that has stalled", () => this.#foldIfStalled());
    const merged = await this.#attempt("merge", () => this.#mergeShards());
    const tidied = await this.#tidyOneShard();
    return folded || merged || tidied;
  }

  readonly #owns = (shard: number): boolean => this.options.membership.owns("metricd", leaseNameOf(shard));

  async #followMembership(): Promise<void> {
    const { membership } = this.options;
    await membership.refresh();
    if (membership.signature === this.#nodes) return;
    this.#nodes = membership.signature;
    // Another node may have held any lease meanwhile, and one that died may have left orphans.
    this.#session.forget();
    this.#notBefore.delete("delete orphans");
  }

  async #foldIfStalled(): Promise<void> {
    const { measures, uptime, settings, log } = this.core;
    const { incoming, marks } = measures.catalog.lastSeen;
    const commit = incoming[0]?.lastCommit ?? 0;
    if (commit === 0 || commit !== this.#oldest.commit) this.#oldest = { commit, since: uptime() };
    if (uptime() - this.#oldest.since < settings.metricdDelay + STALL_TIME) return;
    log.warn({ commit }, "The backlog has stalled, so this node folds every shard's part of it");
    this.#session.forget();
    while (!this.#stopping && (await fold(this.#session, () => true, marks.head)));
  }

  async #keepHouse(): Promise<void> {
    await this.#followMembership();
    if (!this.options.membership.owns("metricd", "housekeeping")) return;
    const { signal } = this.#stop;
    await this.#attempt("delete replaced objects", () => deleteReplaced(this.#session, GRACE_TIME), GRACE_TIME / 2);
    await this.#attempt("delete orphans", () => deleteOrphans(this.#session, signal), DAY);
    for (const [name, { every, run }] of Object.entries(this.options.chores ?? {}))
      await this.#attempt(name, () => run(signal), every);
  }

  /** Apart from the rest, since a sweep or an expiry can take long. */
  async #houseLoop(): Promise<void> {
    while (!this.#stopping) {
      await this.#keepHouse();
      await sleep(1000, undefined, { signal: this.#stop.signal }).catch(() => {});
    }
  }

  async #workLoop(): Promise<void> {
    while (!this.#stopping) {
      this.#nap = new AbortController();
      if (await this.#work()) continue;
      const milliseconds = Math.max(Math.min(this.core.settings.metricdDelay, SECOND) / 1000, 1);
      await sleep(milliseconds, undefined, { signal: this.#nap.signal }).catch(() => {});
    }
  }

  #isFoldDue(): boolean {
    const { measures, clock, settings } = this.core;
    return isFoldDue(measures.catalog.lastSeen, this.#owns, clock(), settings, this.#lull !== undefined);
  }

  #wakeIfDue(): void {
    if (!this.#nap.signal.aborted && this.#isFoldDue()) this.#nap.abort();
  }

  readonly #afterCommit = (): void => {
    clearTimeout(this.#lull);
    this.#lull = setTimeout(() => {
      this.#lull = undefined;
      this.#wakeIfDue();
    }, LULL_MS).unref();
    if (this.core.measures.catalog.lastSeen.backlog >= ROWS_NOT_WAITING) this.#wakeIfDue();
  };

  async #mergeShards(): Promise<boolean> {
    const view = await this.core.measures.catalog.current();
    const due = [...view.blocks.keys()].filter((shard) => this.#owns(shard) && dueMerge(this.core, view, shard));
    const merged = await pLimit(this.options.workers).map(
      due,
      (shard) => !this.#stopping && this.#attempt(`merge shard ${shard}`, () => merge(this.#session, shard)),
    );
    return merged.includes(true);
  }

  /** One at a time, so that folding never waits long. */
  async #tidyOneShard(): Promise<boolean> {
    const { measures, clock, settings } = this.core;
    const session = this.#session;
    const view = measures.catalog.lastSeen;
    for (const shard of view.blocks.keys()) {
      if (this.#stopping || !this.#owns(shard)) continue;
      const run = (name: string, work: () => Promise<void>, rest: Micros) =>
        this.#attempt(`${name} shard ${shard}`, () => work().then(() => true), rest);
      if (isTidyDue(view, shard, clock()) && (await run("tidy", () => tidy(session, shard), TIDY_INTERVAL)))
        return true;
      const { purgeDue } = view.progressOf(shard);
      if (purgeDue && (await run("purge", () => reclaim(session, shard), settings.metricdDelay))) return true;
    }
    return false;
  }

  /** Runs the work unless it is resting, and logs its failure. Returns whether it ran and gave a truthy result. */
  async #attempt(name: string, work: () => Promise<unknown>, rest: Micros = 0): Promise<boolean> {
    const { uptime, log } = this.core;
    if (uptime() < (this.#notBefore.get(name) ?? 0)) return false;
    try {
      const result = await work();
      if (rest > 0) this.#notBefore.set(name, uptime() + rest);
      return Boolean(result);
    } catch (err) {
      if (err === this.#stop.signal.reason) return false;
      if (err instanceof LeaseLost || err instanceof Outdated) log.info({ step: name }, err.message);
      else log.error({ err }, `metricd failed to ${name}`);
      this.#notBefore.set(name, uptime() + RETRY_TIME * (0.5 + Math.random()));
      return false;
    }
  }
}
