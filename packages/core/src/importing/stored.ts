// What Orzo has of the metrics that are being imported: the buckets of earlier runs, and its own measures.
import { floorTo, type Micros, maxOf } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { SeriesState } from "../indexer/catalog/shard.ts";
import { RAW } from "../indexer/catalog/stored-object.ts";
import type { ArchivePolicy, Metric } from "../indexer/index.ts";
import { chunksOf, lastTimeOf } from "../measures/format/object-index.ts";
import { isOnTrack, mayHold } from "../measures/format/tracks.ts";
import { backWindowStartOf, rawFloorOf } from "../measures/retention.ts";
import type { Selection, Snapshot } from "../measures/snapshot.ts";
import { RATE_PREFIX } from "../series/methods.ts";
import { rollUp } from "../series/rollup.ts";
import { mergeTables, pointTable } from "../series/table.ts";
import { type Buckets, itemsOf } from "./source/aggregates.ts";

export interface Stored {
  imported: Buckets;
  /** The measures that Orzo received itself, as roll-ups. */
  own: Buckets;
  state: SeriesState;
  /** What the policy's retention counts back from. */
  newest: Micros | null;
}

export const keepsRates = ({ aggregationMethods }: ArchivePolicy): boolean =>
  aggregationMethods.some((method) => method.startsWith(RATE_PREFIX));

/** Gnocchi takes measures from this time on. With a `rate:` method, its back window is one longer. */
export const openFrom = (policy: ArchivePolicy, newest: Micros): Micros =>
  Math.max(backWindowStartOf({ ...policy, backWindow: policy.backWindow + Number(keepsRates(policy)) }, newest), 0);

/** By the objects' indexes alone. -Infinity if there is no such bucket. */
async function newestImported(snapshot: Snapshot, series: number, granularity: Micros): Promise<Micros> {
  const track = { kind: "import", granularity } as const;
  let newest = -Infinity;
  for (const object of snapshot.view.objectsOf(series).filter((one) => mayHold(one, track))) {
    const index = await snapshot.index(object);
    if (!index) continue;
    for (const chunk of chunksOf(index, series)) {
      if (isOnTrack(object, index, chunk, track)) newest = Math.max(newest, lastTimeOf(index, chunk));
    }
  }
  return newest;
}

/**
 * For each metric, the time from which Gnocchi's buckets can have changed since they were imported; null if none was.
 * A metric's buckets are committed together, so this is all that resuming needs.
 */
export function resumePoints(core: Core, metrics: readonly Metric[]): Promise<(Micros | null)[]> {
  return core.measures.read((snapshot) =>
    Promise.all(
      metrics.map(async ({ series, policy }) => {
        const granularity = maxOf(policy.definition, (item) => item.granularity);
        const newest = await newestImported(snapshot, series, granularity);
        if (newest === -Infinity) return null;
        return floorTo(Math.min(openFrom(policy, newest), snapshot.view.sealOf(series)), granularity);
      }),
    ),
  );
}

/** From the buckets that hold `start` on. */
export function loadStored(core: Core, metrics: readonly Metric[], start: Micros): Promise<Stored[]> {
  return core.measures.read(async (snapshot) => {
    const plans = await Promise.all(
      metrics.map(async ({ series, policy }) => {
        const state = snapshot.view.stateOf(series);
        const layers = itemsOf(policy).map(({ granularity }) => {
          const range = { series, start: floorTo(start, granularity), stop: Infinity };
          const [imported, rolledUp] = (["import", "rollup"] as const).map(
            (kind): Selection => ({ ...range, track: { kind, granularity } }),
          );
          return {
            granularity,
            imported,
            rolledUp,
            rawFrom: floorTo(Math.max(start, state.rolledBefore), granularity),
          };
        });
        const raw: Selection = {
          series,
          track: RAW,
          start: await snapshot.reachBack(series, Math.min(...layers.map(({ rawFrom }) => rawFrom))),
          stop: Infinity,
          floor: rawFloorOf(policy, state.rolledBefore),
          carried: pointTable(state.carryTime, state.carryValue),
        };
        return { policy, state, layers, raw, newest: await snapshot.retentionAnchor(series) };
      }),
    );
    const decode = await snapshot.load(
      plans.flatMap(({ layers, raw }) => [raw, ...layers.flatMap(({ imported, rolledUp }) => [imported, rolledUp])]),
    );
    return plans.map(({ policy, state, layers, raw, newest }) => {
      const points = decode(raw);
      const own = layers.map(({ granularity, rolledUp, rawFrom }) =>
        mergeTables([decode(rolledUp), rollUp(points, granularity, rawFrom, policy.aggregationMethods)]),
      );
      return { imported: layers.map(({ imported }) => decode(imported)), own, state, newest };
    });
  });
}
