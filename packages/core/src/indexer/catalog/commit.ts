import { OrzoError } from "../../base/index.ts";
import type { Queries } from "../database.ts";
import { takeNumber } from "./changes.ts";
import { shardOf, slotOf, unpackColumn } from "./shard.ts";
import type { Incoming } from "./stored-object.ts";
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
    select: { id: true, retired: true, seals: true },
  });
  const shards = new Map(
    rows.map((row) => [row.id, { retired: unpackColumn(row.retired), seals: unpackColumn(row.seals) }]),
  );
  return series().every((one) => {
    const shard = shards.get(shardOf(one));
    return !shard || (shard.retired[slotOf(one)] === 0 && shard.seals[slotOf(one)] === view.sealOf(one));
  });
}

/**
 * Lists an object, named under `epoch`, as the next commit. Throws Outdated if one of its series was sealed, retired or
 * renamed since it was checked, so nothing is ever acknowledged into a rolled-up bucket or a deleted metric.
 */
export async function listCommit(
  tx: Queries,
  object: Omit<Incoming, "firstCommit" | "lastCommit">,
  epoch: number,
  assumptions: readonly Assumption[],
): Promise<Incoming> {
  const state = await takeNumber(tx);
  if (state.epoch !== epoch) throw new Outdated();
  for (const assumption of assumptions) {
    const { head } = assumption.view.marks;
    if (state.generation <= head) continue;
    if (state.renamed > head || !(await stillHolds(tx, assumption))) throw new Outdated();
  }
  const number = Number(state.head);
  const commit = { ...object, firstCommit: number, lastCommit: number };
  await tx.storedObject.createMany({ data: [{ ...commit, changed: number }] });
  return commit;
}
