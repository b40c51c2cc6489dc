import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { type Caller, isAdmin, requirePermission, slices } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Damage, StoredObject } from "../indexer/catalog/stored-object.ts";
import { MAX_SQL_LIST } from "../indexer/database.ts";
import { findOrphans } from "../measures/metricd/garbage.ts";
import { missingMarkers } from "../measures/store-marker.ts";
import { examine, type LostRows } from "./examine.ts";
import { holdingObjects } from "./hold.ts";
import type { OnProgress } from "./progress.ts";

const READS_AT_ONCE = 4;

/** An object is written a moment before it is listed, and is not called an orphan until this much later. */
const LISTING_DELAY_MS = 3000;

export interface Loss extends LostRows {
  /** Those that lost the rows or, where the object's index is gone, may have. Deleted metrics are left out. */
  metrics: { id: string; name: string | null; resourceId: string | null }[];
}

export interface Verdict {
  objects: number;
  bytes: number;
  /** The objects in which nothing was found. */
  sound: string[];
  losses: Loss[];
  orphans: string[];
  missingMarkers: string[];
  /** Damage from earlier, whose objects are out of use. Answers that it touches still name it. */
  quarantined: Damage[];
}

export interface VerifyOptions {
  onProgress: OnProgress;
  /** Objects that an interrupted run found sound. */
  skip?: ReadonlySet<string>;
  onSound?: (name: string) => void;
}

async function withMetrics({ database }: Core, losses: LostRows[]): Promise<Loss[]> {
  const named: Loss[] = [];
  for (const some of slices(losses, MAX_SQL_LIST / 9)) {
    const rows = await database.queries.metric.findMany({
      where: { OR: some.flatMap((loss) => loss.series.map(([gte, lte]) => ({ series: { gte, lte } }))) },
      select: { series: true, id: true, name: true, resourceId: true },
      orderBy: { series: "asc" },
    });
    for (const loss of some) {
      const metrics = rows.filter(({ series }) =>
        loss.series.some(([first, last]) => first <= series && series <= last),
      );
      named.push({ ...loss, metrics: metrics.map(({ series: _, ...metric }) => metric) });
    }
  }
  return named;
}

async function settledOrphans(core: Core): Promise<string[]> {
  const first = new Set(await findOrphans(core.database, core.measures.storage));
  if (first.size === 0) return [];
  await sleep(LISTING_DELAY_MS);
  return (await findOrphans(core.database, core.measures.storage)).filter((name) => first.has(name));
}

/** Holds the storage against the catalog, while the nodes go on working. It changes nothing. */
export async function verify(
  core: Core,
  caller: Caller,
  { onProgress, skip, onSound }: VerifyOptions,
): Promise<Verdict> {
  requirePermission(isAdmin(caller), "verify the storage");
  const { catalog, storage } = core.measures;
  return holdingObjects(core, async () => {
    const view = await catalog.current();
    const { objects } = view;
    const sound: string[] = [];
    let done = 0;
    let bytes = 0;
    const limit = pLimit(READS_AT_ONCE);
    const check = async (object: StoredObject) => {
      const losses = skip?.has(object.name) ? [] : (await examine(storage, object)).losses;
      if (losses.length === 0) sound.push(object.name);
      if (losses.length === 0 && !skip?.has(object.name)) onSound?.(object.name);
      bytes += object.size;
      onProgress({ stage: "objects", done: ++done, total: objects.length });
      return losses;
    };
    const losses = (await limit.map(objects, check).finally(limit.clearQueue)).flat();

    const inUse = new Set(objects.map(({ name }) => name));
    return {
      objects: objects.length,
      bytes,
      sound,
      losses: await withMetrics(core, losses),
      orphans: await settledOrphans(core),
      missingMarkers: await missingMarkers(storage, catalog.storeId),
      quarantined: [...view.damage.values()].filter(({ objectName }) => !inUse.has(objectName)),
    };
  });
}

export const isClean = ({ losses, orphans, missingMarkers }: Verdict): boolean =>
  losses.length + orphans.length + missingMarkers.length === 0;
