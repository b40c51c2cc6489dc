import { type Caller, isAdmin, OrzoError, requirePermission, slices } from "../base/index.ts";
import type { Core } from "../core.ts";
import { CATALOG_ROW, takeNumber } from "../indexer/catalog/changes.ts";
import { Outdated } from "../indexer/catalog/commit.ts";
import { shardOf } from "../indexer/catalog/shard.ts";
import { listDamage } from "../indexer/catalog/swap.ts";
import { MAX_SQL_LIST } from "../indexer/database.ts";
import { LeaseLost } from "../indexer/leases.ts";
import { Findings } from "../measures/format/findings.ts";
import { runJob } from "../measures/jobs/index.ts";
import { fold } from "../measures/metricd/fold.ts";
import { deleteOrphans } from "../measures/metricd/garbage.ts";
import { Session } from "../measures/metricd/session.ts";
import { listOwn, markerFor, putMarkers } from "../measures/store-marker.ts";
import type { Verdict } from "./verify.ts";

/** A running metricd takes its leases back, and may do so in the middle of a step. */
const MAX_ATTEMPTS = 10;

/** Saves what can be read of the object into new blocks, and takes it out of use. */
async function quarantine(session: Session, name: string): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    const object = (await session.core.measures.catalog.current()).objects.find((one) => one.name === name);
    if (!object) return;
    try {
      if (object.kind === "incoming") {
        while (await fold(session, () => true, object.lastCommit));
      } else {
        const shard = shardOf(object.firstSeries);
        const step = await session.begin([shard]);
        await step.rewrite(object, { shard, status: step.view.seriesOf(shard).status });
      }
      return;
    } catch (error) {
      if (!(error instanceof LeaseLost || error instanceof Outdated) || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}

async function forget({ database }: Core, names: readonly string[]): Promise<void> {
  await database.transaction(async (tx) => {
    const { head } = await takeNumber(tx);
    for (const some of slices(names, MAX_SQL_LIST)) await tx.damage.deleteMany({ where: { objectName: { in: some } } });
    // Nodes learn only of rows that are there, so this makes them read the whole catalog again.
    await tx.catalogState.update({ where: CATALOG_ROW, data: { collectedThrough: head } });
  });
}

/** Acts on what `verify` found. Damaged objects are kept, and answers go on naming them, until `forgetDamage`. */
export async function repair(core: Core, caller: Caller, verdict: Verdict, { adopt = false } = {}): Promise<void> {
  requirePermission(isAdmin(caller), "repair the storage");
  const { database, measures } = core;
  const { catalog, storage } = measures;
  const view = await catalog.current();
  if (verdict.missingMarkers.length > 0) {
    const stored = await listOwn(storage, catalog.storeId);
    for (const marker of verdict.missingMarkers) {
      const listed = view.objects.filter(({ name }) => markerFor(name, catalog.storeId) === marker);
      if (adopt || listed.some(({ name }) => stored.has(name))) continue;
      const advice =
        "Check storage.url and incoming.url, and that they are mounted. If all that was there is lost, add --adopt";
      throw new OrzoError(
        "conflict",
        `The store that lacks ${marker} has none of its ${listed.length} objects either. ${advice}`,
      );
    }
    await putMarkers(storage, catalog.storeId);
  }

  const recovered = verdict.sound.filter((name) => view.damage.has(name));
  if (recovered.length > 0) await forget(core, recovered);

  const findings = new Findings(core.clock());
  for (const { metrics: _metrics, rows: _rows, ...finding } of verdict.losses) findings.add(finding);
  if (findings.all.length > 0)
    await database.transaction(async (tx) => listDamage(tx, (await takeNumber(tx)).head, findings.all));

  const session = new Session(core, { holder: "repair", workers: 1, runJob: async (job) => runJob(job) });
  for (const { objectName } of findings.all) await quarantine(session, objectName);
  await deleteOrphans(session);
}

/** Accepts the losses in quarantined objects: answers no longer name them, and metricd deletes the objects. */
export async function forgetDamage(core: Core, caller: Caller): Promise<string[]> {
  requirePermission(isAdmin(caller), "repair the storage");
  const view = await core.measures.catalog.current();
  const inUse = new Set(view.objects.map(({ name }) => name));
  const names = [...view.damage.keys()].filter((name) => !inUse.has(name));
  if (names.length > 0) await forget(core, names);
  return names;
}
