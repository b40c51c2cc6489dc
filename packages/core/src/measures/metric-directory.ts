import { LRUCache } from "lru-cache";
import { entryOf, slices } from "../base/index.ts";
import type { CatalogView } from "../indexer/catalog/view.ts";
import { type Database, explainDatabaseError, MAX_SQL_LIST } from "../indexer/database.ts";
import { selectMany } from "../indexer/listing/select-many.ts";
import { isAmong, raw, sql } from "../indexer/listing/sql.ts";
import type { MetricRef } from "../indexer/metrics/metric.ts";

/** What a write needs to know of a metric. None of it changes while the series lives. */
export interface WriteTarget {
  id: string;
  series: number;
  creator: string;
}

interface TargetRow extends WriteTarget {
  resource_id: string | null;
  name: string | null;
}

/** For each of the two ways to name a metric. */
const MAX_CACHED_METRICS = 2_000_000;

const COLUMNS = sql`id, series, creator, resource_id, name`;

/**
 * Finds the metrics that writes name, from memory after the first time. It holds no "not found", and a deletion shows
 * in the catalog, so only a renaming makes it wrong: then it is replaced by a new one.
 */
export class MetricDirectory {
  readonly #byId = new LRUCache<string, WriteTarget>({ maxSize: MAX_CACHED_METRICS, sizeCalculation: () => 1 });
  readonly #byResource = new LRUCache<string, Map<string, WriteTarget>>({
    maxSize: MAX_CACHED_METRICS,
    sizeCalculation: (metrics) => metrics.size + 1,
  });

  constructor(
    private readonly database: Database,
    /** The catalog's `renamed` mark, as of which this is right. */
    readonly renamed: number,
  ) {}

  /** One target for each ref; undefined where there is no such metric. */
  async resolve(view: CatalogView, refs: readonly MetricRef[]): Promise<(WriteTarget | undefined)[]> {
    // A resource's metrics come in a row.
    let lastId: string | undefined;
    let metrics: Map<string, WriteTarget> | undefined;
    const targets = refs.map((ref) => {
      if (!("id" in ref) && ref.resourceId !== lastId) {
        lastId = ref.resourceId;
        metrics = this.#byResource.get(lastId);
      }
      const target = "id" in ref ? this.#byId.get(ref.id) : metrics?.get(ref.name);
      return target && !view.isRetired(target.series) ? target : undefined;
    });
    const missing = refs.filter((_, at) => !targets[at]);
    if (missing.length === 0) return targets;

    const byId = await this.#loadById(missing.flatMap((ref) => ("id" in ref ? [ref.id] : [])));
    const byResource = await this.#loadByResource(missing.flatMap((ref) => ("id" in ref ? [] : [ref.resourceId])));
    return refs.map(
      (ref, at) => targets[at] ?? ("id" in ref ? byId.get(ref.id) : byResource.get(ref.resourceId)?.get(ref.name)),
    );
  }

  async #loadById(ids: string[]): Promise<Map<string, WriteTarget>> {
    const found = new Map<string, WriteTarget>();
    for (const { id, series, creator } of await this.#select("id", ids)) found.set(id, { id, series, creator });
    for (const [id, target] of found) this.#byId.set(id, target);
    return found;
  }

  async #loadByResource(resourceIds: string[]): Promise<Map<string, Map<string, WriteTarget>>> {
    const found = new Map<string, Map<string, WriteTarget>>();
    for (const { id, series, creator, resource_id: resourceId, name } of await this.#select(
      "resource_id",
      resourceIds,
    )) {
      if (resourceId === null || name === null) continue;
      found.set(resourceId, (found.get(resourceId) ?? new Map()).set(name, { id, series, creator }));
    }
    for (const [resourceId, metrics] of found) this.#byResource.set(resourceId, metrics);
    return found;
  }

  async #select(column: "id" | "resource_id", keys: string[]): Promise<TargetRow[]> {
    const { queries, dialect } = this.database;
    const batches: TargetRow[][] = [];
    try {
      for (const values of slices([...new Set(keys)], MAX_SQL_LIST)) {
        const rest = sql`FROM metric WHERE ${isAmong(dialect, raw(column), values)}`;
        batches.push(await selectMany<TargetRow>(queries, dialect, COLUMNS, rest));
      }
    } catch (error) {
      throw explainDatabaseError(error);
    }
    const rows = batches.flat();
    // Metrics are many and their creators few, so they share the texts.
    const creators = new Map<string, string>();
    for (const row of rows) {
      row.series = Number(row.series);
      row.creator = entryOf(creators, row.creator, () => row.creator);
    }
    return rows;
  }
}
