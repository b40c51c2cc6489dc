// What is stored of one metric, and what becomes of it under another policy.
import { ceilTo, describeTime, floorTo, type Micros, maxOf, OrzoError } from "../base/index.ts";
import type { SeriesState } from "../indexer/catalog/shard.ts";
import { RAW } from "../indexer/catalog/stored-object.ts";
import type { Metric } from "../indexer/metrics/metric.ts";
import type { ArchivePolicy, PolicyItem } from "../indexer/policies/policy.ts";
import { COMBINABLE_METHODS, coarsen } from "../series/coarsen.ts";
import { rollUp, UNIVERSAL_METHODS } from "../series/rollup.ts";
import { mergeTables, pointTable, sliceTime, type Table } from "../series/table.ts";
import { carryOf } from "./jobs/roll-up.ts";
import { backWindowStartOf, oldestBucketOf, rawFloorOf } from "./retention.ts";
import type { Selection, Snapshot } from "./snapshot.ts";

interface StoredMetric {
  policy: ArchivePolicy;
  state: SeriesState;
  newest: Micros | null;
  /** All raw points from `rawFloor` on, and the one before. */
  points: Table;
  rawFloor: Micros;
  /** Rolled up or imported, for each of the policy's granularities, from the finest up. */
  buckets: { item: PolicyItem; rows: Table }[];
}

/** Methods of the new policy that have no values before some time, because the raw points for them are gone. */
export interface HistoryGap {
  granularity: Micros;
  before: Micros;
  methods: string[];
}

export async function loadStored(snapshot: Snapshot, { series, policy }: Metric): Promise<StoredMetric> {
  const state = snapshot.view.stateOf(series);
  const rawFloor = rawFloorOf(policy, state.rolledBefore);
  const all = { series, start: 0, stop: Infinity };
  const raw = { ...all, track: RAW, floor: rawFloor, carried: pointTable(state.carryTime, state.carryValue) };
  const items = policy.definition.toSorted((a, b) => a.granularity - b.granularity);
  const rows = items.map(({ granularity }) =>
    (["import", "rollup"] as const).map((kind): Selection => ({ ...all, track: { kind, granularity } })),
  );
  const decode = await snapshot.load([raw, ...rows.flat()]);
  const buckets = items.map((item, at) => ({ item, rows: mergeTables(rows[at].map(decode)) }));
  return { policy, state, newest: await snapshot.retentionAnchor(series), points: decode(raw), rawFloor, buckets };
}

/** The buckets before `boundary`, which raw points will no longer serve, and any imported after it. */
function bucketsAt(stored: StoredMetric, granularity: Micros, boundary: Micros, methods: string[]): Table {
  const rolled = (size: Micros, from: Micros, to: Micros) =>
    rollUp(sliceTime(stored.points, 0, to), size, from, methods);
  const layers = stored.buckets
    .filter(({ item }) => granularity % item.granularity === 0)
    .map(({ item, rows }) => {
      const rest = rolled(item.granularity, floorTo(stored.state.rolledBefore, item.granularity), boundary);
      const whole = sliceTime(
        mergeTables([rows, rest]),
        ceilTo(oldestBucketOf(item, stored.newest), granularity),
        Infinity,
      );
      return item.granularity === granularity ? whole : coarsen(whole, granularity);
    });
  return mergeTables([...layers, rolled(granularity, ceilTo(stored.rawFloor, granularity), boundary)]);
}

function gapAt(stored: StoredMetric, granularity: Micros, methods: string[]): HistoryGap[] {
  const storedUntil = maxOf(stored.buckets, ({ item, rows }) => (rows.times.at(-1) ?? -Infinity) + item.granularity);
  const sources = stored.buckets.map(({ item }) => item.granularity).filter((size) => granularity % size === 0);
  const had = [...UNIVERSAL_METHODS, ...stored.policy.aggregationMethods];
  const kept = sources.includes(granularity)
    ? had
    : had.filter((method) => sources.length > 0 && COMBINABLE_METHODS.includes(method));
  const lost = methods.filter((method) => !kept.includes(method));
  const before = ceilTo(stored.rawFloor > 0 ? stored.rawFloor : storedUntil, granularity);
  return storedUntil > 0 && lost.length > 0 ? [{ granularity, before, methods: lost }] : [];
}

/** The tables of the metric's new series (granularity 0 for its raw points), and that series' state. */
export function convert(stored: StoredMetric, policy: ArchivePolicy) {
  const { state, newest, points } = stored;
  // Every bucket that raw points serve must be whole, so the new boundaries are at or after the old floor.
  const rolledBefore = maxOf(policy.definition, (item) => ceilTo(stored.rawFloor, item.granularity));
  if (rolledBefore > Math.max(state.seal, backWindowStartOf(policy, newest ?? 0))) {
    const problem = `raw points are kept only from ${describeTime(stored.rawFloor)}, which is inside its back window`;
    throw new OrzoError("conflict", `The metric can't move to ${policy.name}: ${problem}. Raise raw_retention first`);
  }
  const rawFloor = rawFloorOf(policy, rolledBefore);
  const methods = policy.aggregationMethods;
  const granularities = policy.definition.map((item) => item.granularity);
  return {
    tables: [
      { granularity: 0, table: sliceTime(points, rawFloor, Infinity) },
      ...granularities.map((granularity) => ({
        granularity,
        table: bucketsAt(stored, granularity, floorTo(rolledBefore, granularity), methods),
      })),
    ].filter(({ table }) => table.times.length > 0),
    state: {
      seal: Math.max(state.seal, rolledBefore),
      anchor: newest ?? 0,
      rolledBefore,
      ...carryOf(points, rawFloor),
    },
    gaps: granularities.flatMap((granularity) => gapAt(stored, granularity, methods)),
  };
}
