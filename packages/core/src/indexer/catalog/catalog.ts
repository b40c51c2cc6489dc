import { randomUUID } from "node:crypto";
import type { Damage, Shard, StoredObject } from "@orzo/prisma/sqlite";
import { type Logger, OrzoError } from "../../base/index.ts";
import { type Database, explainDatabaseError, isUniqueViolation, type Queries } from "../database.ts";
import { fieldList } from "../listing/sql.ts";
import { CATALOG_ROW, leapIfBehind, MARKS, type Marks, SERIES_COUNTER } from "./changes.ts";
import { unpackSeries } from "./shard.ts";
import { damageFromRow, type Incoming, objectFromRow } from "./stored-object.ts";
import { CatalogView } from "./view.ts";

const OBJECT = fieldList<StoredObject>(
  ...(["name", "kind", "granularity", "firstSeries", "lastSeries", "firstTime", "lastTime", "firstCommit"] as const),
  ...(["lastCommit", "committedAt", "writtenAt", "rowCount", "size", "indexSize", "removedAt"] as const),
);
const PROGRESS = fieldList<Shard>("id", "foldedThrough", "tidiedAt", "purgeDue", "seriesChanged");
const DAMAGE = fieldList<Damage>("objectName", "reason", "series", "firstTime", "lastTime", "foundAt");

async function catchUp(tx: Queries, storeId: string, known: CatalogView): Promise<CatalogView> {
  const [state] = await tx.$queryRaw<Marks[]>`SELECT ${MARKS} FROM catalog_state`;
  if (state.storeId !== storeId) {
    throw new OrzoError("unavailable", "The storage has been migrated; restart this node with the new storage.url");
  }
  // A node that slept through the deletion of rows cannot learn from them what was removed.
  const base = known.marks.head < state.collectedThrough ? CatalogView.EMPTY : known;
  const since = BigInt(base.marks.head);

  const objects = await tx.$queryRaw<StoredObject[]>`SELECT ${OBJECT} FROM stored_object WHERE changed > ${since}`;
  const progress = await tx.$queryRaw<Shard[]>`SELECT ${PROGRESS} FROM shard WHERE changed > ${since}`;
  const seriesChanged = progress.some((row) => row.seriesChanged > since);
  const series = seriesChanged ? await tx.shard.findMany({ where: { seriesChanged: { gt: since } } }) : [];
  const damage = await tx.$queryRaw<Damage[]>`SELECT ${DAMAGE} FROM damage WHERE changed > ${since}`;

  return base.apply({
    marks: { head: Number(state.head), renamed: Number(state.renamed) },
    added: objects.filter((row) => row.removedAt === null).map(objectFromRow),
    removed: objects.filter((row) => row.removedAt !== null).map(objectFromRow),
    progress: progress.map(({ id, foldedThrough, tidiedAt, purgeDue }) => [
      Number(id),
      { foldedThrough: Number(foldedThrough), tidiedAt: Number(tidiedAt), purgeDue: Boolean(purgeDue) },
    ]),
    series: series.map((row) => [row.id, unpackSeries(row.seriesState)]),
    damage: damage.map(damageFromRow),
  });
}

/** This node's copy of the catalog, which follows the indexer by reading only what changed. */
export class Catalog {
  #view = CatalogView.EMPTY;
  #running: Promise<unknown> = Promise.resolve();
  #next: Promise<CatalogView> | undefined;

  private constructor(
    private readonly database: Database,
    readonly storeId: string,
    private readonly log: Logger,
  ) {}

  static async open(database: Database, log: Logger): Promise<Catalog> {
    const { queries } = database;
    if (!(await queries.catalogState.findUnique({ where: CATALOG_ROW }))) {
      const state = {
        ...CATALOG_ROW,
        storeId: randomUUID(),
        head: 0,
        generation: 0,
        renamed: 0,
        collectedThrough: 0,
        swept: 0,
        sweepFloor: 0,
      };
      try {
        await database.transaction(async (tx) => {
          await tx.catalogState.create({ data: state });
          await tx.counter.create({ data: { ...SERIES_COUNTER, last: 0 } });
        });
      } catch (error) {
        // Another node, starting at the same moment, has made them.
        if (!isUniqueViolation(error)) throw error;
      }
    }
    const { storeId } = await queries.catalogState.findUniqueOrThrow({ where: CATALOG_ROW });
    const catalog = new Catalog(database, storeId, log);
    await catalog.current();
    return catalog;
  }

  /** Without asking the indexer, so it may be behind. */
  get lastSeen(): CatalogView {
    return this.#view;
  }

  /** A view with every change that any node committed before this call. One query, if nothing changed. */
  current(): Promise<CatalogView> {
    // A refresh that is already running may have missed a change, so callers share the next one instead.
    this.#next ??= this.#running.then(() => {
      this.#next = undefined;
      return this.#refresh();
    });
    this.#running = this.#next.catch(() => {});
    return this.#next;
  }

  /** Takes in a commit of this node's own, which needs no query unless something else came before it. */
  noteCommit(commit: Incoming): void {
    const { marks } = this.#view;
    if (commit.lastCommit === marks.head + 1) {
      this.#view = this.#view.apply({ marks: { ...marks, head: commit.lastCommit }, added: [commit] });
    } else if (commit.lastCommit > marks.head) {
      // If this fails, the next caller of current() gets the error.
      this.current().catch(() => {});
    }
  }

  /** Resolves once no refresh is under way. */
  async settled(): Promise<void> {
    await this.#running;
  }

  async #refresh(): Promise<CatalogView> {
    try {
      const seen = this.#view.marks.head;
      const [{ head }] = await this.database.queries.$queryRaw<{ head: bigint }[]>`SELECT head FROM catalog_state`;
      if (head < seen && (await this.database.transaction((tx) => leapIfBehind(tx, seen)))) {
        this.log.error(
          { lost: seen - Number(head) },
          "The indexer has gone back in time, and lost changes; run orzo verify",
        );
      }
      if (head < seen || head > this.#view.marks.head) {
        const view = await this.database.snapshot((tx) => catchUp(tx, this.storeId, this.#view));
        if (view.marks.head > this.#view.marks.head) this.#view = view;
      }
      return this.#view;
    } catch (error) {
      throw explainDatabaseError(error);
    }
  }
}
