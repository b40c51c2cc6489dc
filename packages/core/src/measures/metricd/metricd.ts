import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { DAY, MINUTE, type Micros, SECOND } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { Outdated } from "../../indexer/catalog/commit.ts";
import { LeaseLost } from "../../indexer/leases.ts";
import { fold, isFoldDue } from "./fold.ts";
import { deleteOrphans, deleteReplaced } from "./garbage.ts";
import { merge, planMerge } from "./merge.ts";
import { reclaim } from "./reclaim.ts";
import { LEASE_TIME, type MetricdOptions, Session } from "./session.ts";
import { isTidyDue, TIDY_INTERVAL, tidy } from "./tidy.ts";

/** How long a replaced object stays for the reads that are under way. */
const GRACE_TIME = MINUTE;

/** How long a piece of work rests after it failed, so that it holds up no other. */
const RETRY_TIME = 5 * SECOND;

/** Folds, merges, rolls up, applies retention and purges, while it holds the lease. No answer depends on when it runs. */
export class Metricd {
  readonly #session: Session;
  /** When each piece of work may next run, by uptime. */
  readonly #notBefore = new Map<string, Micros>();
  #loop: Promise<void> | undefined;
  #stopping = false;
  #nap = new AbortController();

  constructor(
    private readonly core: Core,
    private readonly options: MetricdOptions,
  ) {
    this.#session = new Session(core, options);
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
    await this.#attempt("stop", async () => {
      if (!(await this.#session.hold())) return;
      await this.#attempt("fold", () => fold(this.#session));
      await deleteReplaced(this.core, 0);
      await this.#session.release();
    });
  }

  /** Does what is due, once. Returns whether there may be more. */
  async pass(): Promise<boolean> {
    const { core } = this;
    const session = this.#session;
    const { catalog } = core.measures;
    // Needs no lease, and comes first because on a full disk it is the one thing that can work.
    await this.#attempt("delete replaced objects", () => deleteReplaced(core, GRACE_TIME), GRACE_TIME / 2);
    if (!(await this.#attempt("hold the lease", async () => (await session.hold()) && catalog.current()))) return false;

    await this.#attempt("delete orphans", () => deleteOrphans(core), DAY);
    const folded = this.#isFoldDue() && (await this.#attempt("fold", () => fold(session)));
    const merged = await this.#attempt("merge", () => this.#mergeShards());
    const tidied = await this.#tidyOneShard();
    return folded || merged || tidied;
  }

  async #run(): Promise<void> {
    // A long step must not cost the lease. If renewing fails, the next pass says why.
    const renewal = setInterval(() => this.#session.hold().catch(() => {}), LEASE_TIME / 3000);
    while (!this.#stopping) {
      this.#nap = new AbortController();
      if (await this.pass()) continue;
      const milliseconds = Math.max(Math.min(this.core.settings.metricdDelay, SECOND) / 1000, 1);
      await sleep(milliseconds, undefined, { signal: this.#nap.signal }).catch(() => {});
    }
    clearInterval(renewal);
  }

  #isFoldDue(): boolean {
    const { measures, clock, settings } = this.core;
    const view = measures.catalog.lastSeen;
    const crowded = view.incoming.length > 0 && view.backlog >= settings.maxBacklog / 2;
    return crowded || isFoldDue(view, clock(), settings.metricdDelay);
  }

  readonly #wakeIfDue = (): void => {
    if (!this.#nap.signal.aborted && this.#isFoldDue()) this.#nap.abort();
  };

  async #mergeShards(): Promise<boolean> {
    const { blocks } = await this.core.measures.catalog.current();
    const due = [...blocks.keys()].filter((shard) => planMerge(blocks.get(shard) ?? []));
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
      if (this.#stopping) break;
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
