import { type Clock, type Logger, OrzoError } from "../base/index.ts";
import { Catalog } from "../indexer/catalog/catalog.ts";
import { takeNumber } from "../indexer/catalog/changes.ts";
import { Outdated } from "../indexer/catalog/commit.ts";
import { type Damage, joinDamage } from "../indexer/catalog/stored-object.ts";
import { listDamage } from "../indexer/catalog/swap.ts";
import type { CatalogView } from "../indexer/catalog/view.ts";
import type { Database } from "../indexer/database.ts";
import type { MetricRef } from "../indexer/metrics/metric.ts";
import type { Storage } from "../storage/index.ts";
import { CommitQueue, type Write } from "./commit-queue.ts";
import { MetricDirectory } from "./metric-directory.ts";
import { Objects } from "./objects.ts";
import { Snapshot } from "./snapshot.ts";

/** Every read consults the index of each unfolded commit, so their number is limited as well as their measures. */
const MAX_BACKLOG_COMMITS = 20_000;

/** How often work is tried when the catalog keeps changing under it. */
const MAX_ATTEMPTS = 10;

interface StoreParts {
  database: Database;
  storage: Storage;
  settings: { maxBacklog: number; cacheBytes: number };
  clock: Clock;
  log: Logger;
}

export class BacklogFull extends OrzoError {
  constructor({ backlog, incoming }: CatalogView) {
    super(
      "unavailable",
      `The backlog is full: metricd has yet to fold ${backlog} measures in ${incoming.length} commits`,
      {
        retryAfterSeconds: 5,
      },
    );
  }
}

/** This node's access to the measures: the catalog, the objects and the queue of commits. It checks no caller. */
export class MeasureStore {
  readonly storage: Storage;
  readonly objects: Objects;
  /** Called after each commit of this node. */
  readonly commitListeners = new Set<() => void>();
  readonly #queue: CommitQueue;
  #directory: MetricDirectory;

  private constructor(
    private readonly parts: StoreParts,
    readonly catalog: Catalog,
  ) {
    const { database, clock } = parts;
    this.storage = parts.storage;
    this.objects = new Objects(parts.storage, catalog, parts.settings.cacheBytes);
    this.#directory = new MetricDirectory(database, catalog.lastSeen.marks.renamed);
    this.#queue = new CommitQueue({ database, objects: this.objects, catalog, clock }, () => {
      for (const listener of this.commitListeners) listener();
    });
  }

  static async open(parts: StoreParts): Promise<MeasureStore> {
    return new MeasureStore(parts, await Catalog.open(parts.database, parts.log));
  }

  /** Commits what `prepare` returns. It is called again if the view that it was given turns out to be outdated. */
  async write<Prepared extends Write>(
    prepare: (view: CatalogView, directory: MetricDirectory) => Promise<Prepared>,
  ): Promise<Prepared> {
    if (this.#isFull(this.catalog.lastSeen)) {
      const view = await this.catalog.current();
      if (this.#isFull(view)) throw new BacklogFull(view);
    }
    return this.#untilCurrent(this.catalog.lastSeen, async (view) => {
      const write = await prepare(view, this.#directoryAsOf(view));
      await this.#queue.submit(view, write);
      return write;
    });
  }

  /** Whether each metric exists, as far as this node has seen. A write that follows finds them in memory. */
  async exist(refs: readonly MetricRef[]): Promise<boolean[]> {
    const view = this.catalog.lastSeen;
    return (await this.#directoryAsOf(view).resolve(view, refs)).map(Boolean);
  }

  /** Runs `work` on all that was acknowledged before this call; again, if metricd deletes an object under it. */
  async read<Result>(work: (snapshot: Snapshot) => Promise<Result>): Promise<Result> {
    return this.#untilCurrent(await this.catalog.current(), async (view) => {
      const snapshot = new Snapshot(view, this.objects, this.parts.clock());
      const result = await work(snapshot);
      await this.#recordDamage(view, snapshot.findings.all);
      return result;
    });
  }

  /** Logs the findings that the catalog does not list yet, and returns them. */
  noteDamage(view: CatalogView, findings: readonly Damage[]): Damage[] {
    return findings.filter((found) => {
      this.objects.forget(found.objectName);
      const known = view.damage.get(found.objectName);
      if (known && JSON.stringify(joinDamage(known, found)) === JSON.stringify(known)) return false;
      this.parts.log.error({ object: found.objectName }, `The object ${found.objectName} is damaged: ${found.reason}`);
      return true;
    });
  }

  async close(): Promise<void> {
    await this.#queue.idle();
    await this.catalog.settled();
    await this.storage.close();
  }

  #directoryAsOf({ marks }: CatalogView): MetricDirectory {
    if (this.#directory.renamed < marks.renamed)
      this.#directory = new MetricDirectory(this.parts.database, marks.renamed);
    return this.#directory;
  }

  #isFull({ backlog, incoming }: CatalogView): boolean {
    return backlog + this.#queue.rows >= this.parts.settings.maxBacklog || incoming.length >= MAX_BACKLOG_COMMITS;
  }

  async #untilCurrent<Result>(first: CatalogView, work: (view: CatalogView) => Promise<Result>): Promise<Result> {
    for (let view = first, attempt = 1; ; view = await this.catalog.current(), attempt++) {
      try {
        return await work(view);
      } catch (error) {
        if (!(error instanceof Outdated) || attempt === MAX_ATTEMPTS) throw error;
      }
    }
  }

  async #recordDamage(view: CatalogView, findings: readonly Damage[]): Promise<void> {
    const news = this.noteDamage(view, findings);
    if (news.length === 0) return;
    // The answer names the damage either way, so a failure here must not fail the read.
    await this.parts.database
      .transaction(async (tx) => listDamage(tx, (await takeNumber(tx)).head, news))
      .catch((err) => this.parts.log.warn({ err }, "Could not record damage in the indexer"));
  }
}
