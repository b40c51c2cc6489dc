import { OrzoError } from "../../base/index.ts";
import type { Queries } from "../database.ts";
import { takeNumber } from "./changes.ts";
import { STATUS, shardOf, slotOf, unpackSeries } from "./shard.ts";
import type { CatalogView } from "./view.ts";

/** The catalog changed in a way that concerns this work, which must be prepared again. Nothing of it was stored. */
export class Outdated extends OrzoError {
  constructor() {
    super("unavailable", "The store changed while this was under way", { retryAfterSeconds: 1 });
  }
}

/** The series that a write touches, and the view against which it was checked. */
export interface Assumption {
  view: CatalogView;
  series: () => readonly number[];
}

async function stillHolds(tx: Queries, { view, series }: Assumption): Promise<boolean> {
  const rows = await tx.shard.findMany({
    where: { seriesChanged: { gt: view.marks.head } },
    select: { id: true, seriesState: true },
  });
  const shards = new Map(rows.map((row) => [row.id, unpackSeries(row.seriesState)]));
  return series().every((one) => {
    const shard = shards.get(shardOf(one));
    return !shard || (shard.status[slotOf(one)] === STATUS.live && shard.seal[slotOf(one)] === view.sealOf(one));
  });
}

/**
 * Takes the number of a change that lists objects which were named as of the number `namedAt`. Throws Outdated if a
 * sweep may have deleted them; or if a series was sealed, retired or renamed since it was checked, so that nothing is
 * ever acknowledged into a rolled-up bucket or a deleted metric.
 */
export async function admit(tx: Queries, namedAt: number, assumptions: readonly Assumption[] = []): Promise<bigint> {
  const state = await takeNumber(tx);
  if (state.swept > namedAt || state.head <= namedAt) throw new Outdated();
  for (const assumption of assumptions) {
    const { head } = assumption.view.marks;
    if (state.generation <= head) continue;
    if (state.renamed > head || !(await stillHolds(tx, assumption))) throw new Outdated();
  }
  return state.head;
}
