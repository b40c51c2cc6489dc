import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { DAY, MINUTE, type Micros, SECOND } from "../../base/index.ts";
import type { Membership } from "../../cluster/index.ts";
import type { Core } from "../../core.ts";
import { Outdated } from "../../indexer/catalog/commit.ts";
import { LeaseLost } from "../../indexer/leases.ts";
import { fold, isFoldDue } from "./fold.ts";
import { deleteOrphans, deleteReplaced } from "./garbage.ts";
import { merge, planMerge } from "./merge.ts";
import { reclaim } from "./reclaim.ts";
import { leaseNameOf, Session, type SessionOptions } from "./session.ts";
import { isTidyDue, TIDY_INTERVAL, tidy } from "./tidy.ts";

/** How long a replaced object stays for the reads that are under way. */
const GRACE_TIME = MINUTE;

/** How long a piece of work rests after it failed, so that it holds up no other. */
const RETRY_TIME = 5 * SECOND;

export interface MetricdOptions extends Omit<SessionOptions, "holder"> {
  membership: Membership;
  /** More work for whichever one node does the housekeeping, by name. Each runs at its interval. */
  chores?: Record<string, { every: Micros; run: () => Promise<unknown> }>;
}

/** Folds, merges, rolls up, applies retention and purges, in the shards that fall to this node. No answer depends on when. */
export class Metricd {
  readonly #session: Session;
  /** When each piece of work may next run, by uptime. */
  readonly #notBefore = new Map<string, Micros>();
  #loop: Promise<void> | undefined;
  #stopping = false;
  #nodes = "";
  #nap = new AbortController();

  constructor(
    private readonly core: Core,
    private readonly options: MetricdOptions,
  ) {
    this.#session = new Session(core, { ...options, holder: options.membership.self.id });
  }

  start(): void {
    this.core.measures.commitListeners.add(this.#wakeIfDue);
    this.#loop ??= this.#run();
  }

  /** Finishes the work in hand, folds once more, and leaves no replaced object behind. */
  async stop(): Promise<void> {
    this.#stopping = true;
    this.core.measures.commitListeners.delete(this.#wakeIfDue);
    this.#nap.abort();
    await this.#loop;
    this.#notBefore.clear();
    await this.#attempt("fold", () => fold(this.#session, this.#owns));
    await this.#attempt("delete replaced objects", () => deleteReplaced(this.#session, 0));
  }

  /** Does what is due, once. Returns whether there may be more. */
  async pass(): Promise<boolean> {
    await this.#followMembership();
    // First, because on a full disk deleting is the one thing that can work.
    if (this.options.membership.owns("metricd", "housekeeping")) await this.#keepHouse();
    if (!(await this.#attempt("read the catalog", () => this.core.measures.catalog.current()))) return false;

    const folded = this.#isFoldDue() && (await this.#attempt("fold", () => fold(this.#session, this.#owns)));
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

  async #keepHouse(): Promise<void> {
    await this.#attempt("delete replaced objects", () => deleteReplaced(this.#session, GRACE_TIME), GRACE_TIME / 2);
    await this.#attempt("delete orphans", () => deleteOrphans(this.#session), DAY);
    for (const [name, { every, run }] of Object.entries(this.options.chores ?? {}))
      await this.#attempt(name, run, every);
  }

  async #run(): Promise<void> {
    while (!this.#stopping) {
      this.#nap = new AbortController();
      if (await this.pass()) continue;
      const milliseconds = Math.max(Math.min(this.core.settings.metricdDelay, SECOND) / 1000, 1);
      await sleep(milliseconds, undefined, { signal: this.#nap.signal }).catch(() => {});
    }
  }

  #isFoldDue(): boolean {
    const { measures, clock, settings } = this.core;
    return isFoldDue(measures.catalog.lastSeen, this.#owns, clock(), settings);
  }

  readonly #wakeIfDue = (): void => {
    if (!this.#nap.signal.aborted && this.#isFoldDue()) this.#nap.abort();
  };

  async #mergeShards(): Promise<boolean> {
    const { blocks } = await this.core.measures.catalog.current();
    const due = [...blocks.keys()].filter((shard) => this.#owns(shard) && planMerge(blocks.get(shard) ?? []));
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
      if (err instanceof LeaseLost || err instanceof Outdated) log.info({ step: name }, err.message);
      else log.error({ err }, `metricd failed to ${name}`);
      this.#notBefore.set(name, uptime() + RETRY_TIME);
      return false;
    }
  }
}
