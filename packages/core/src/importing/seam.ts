// Which of Gnocchi's rows to store, and how, so that its measures and Orzo's own each count once. No I/O.
//
// A bucket that can still take measures is stored with a weight, and the reader adds Orzo's own points to it. That is
// right where each measure went to one side. Where both received the same ones, only what came before Orzo's first is added.
import { floorTo, type Micros } from "../base/index.ts";
import type { ArchivePolicy } from "../indexer/index.ts";
import {
  isJoinable,
  isWeighted,
  joinedValue,
  type Part,
  partAt,
  partOf,
  RATE_WEIGHT,
  rowAt,
  WEIGHT,
} from "../measures/join.ts";
import { oldestBucketOf } from "../measures/retention.ts";
import { RATE_PREFIX } from "../series/methods.ts";
import { lowerBound, mergeTables, sliceTime, type Table } from "../series/table.ts";
import { type Buckets, itemsOf } from "./source/aggregates.ts";
import { keepsRates, openFrom, type Stored } from "./stored.ts";

export interface Sides extends Stored {
  policy: ArchivePolicy;
  theirs: Buckets;
  /** Both sides were read from the buckets that hold this time on. */
  start: Micros;
}

export interface Seam {
  /** The rows that Orzo lacks, or has otherwise. */
  rows: Buckets;
  closedBefore: Micros;
  /** Gnocchi's last measure before Orzo's first: NaN if its buckets don't tell, and unset if none of them was read. */
  lastValue: number | undefined;
}

const isClose = (a: number, b: number): boolean =>
  Object.is(a, b) || Math.abs(a - b) <= 1e-9 * Math.max(Math.abs(a), Math.abs(b));

function rowOf(time: Micros, part: Part, names: string[]): Table {
  const columns = Object.fromEntries(names.map((name) => [name, Float64Array.of(part(name))]));
  return { times: Float64Array.of(time), columns };
}

const weightsOf = (policy: ArchivePolicy): string[] => (keepsRates(policy) ? [WEIGHT, RATE_WEIGHT] : [WEIGHT]);

/** Gnocchi's row with its weights. Where the policy keeps no count, each of the finest buckets counts as one measure. */
function weighted({ policy, theirs, imported, start }: Sides, level: number, row: number): Part {
  const part = partOf(theirs[level], row);
  const time = theirs[level].times[row];
  const end = time + itemsOf(policy)[level].granularity;
  const inside = theirs.slice(0, level + 1).map(({ times }) => lowerBound(times, end) - lowerBound(times, time));
  const counts = [part("count"), Math.round(part("sum") / part("mean"))];
  const weight = counts.find((count) => count >= 1 && Number.isFinite(count)) ?? Math.max(...inside);
  const before = partAt(imported[level], time);
  const holdsFirstPoint = row === 0 && (start === 0 || before(RATE_WEIGHT) < before(WEIGHT));
  const steps = Number.isNaN(part("rate:count")) ? weight - Number(holdsFirstPoint) : part("rate:count");
  return (name) => (name === WEIGHT ? weight : name === RATE_WEIGHT ? steps : part(name));
}

/** Whether two parts can be of the same points. Rates depend on the point before, so they tell only if nothing else does. */
function agree({ aggregationMethods }: ArchivePolicy, a: Part, b: Part): boolean {
  const telling = aggregationMethods.filter((method) => isJoinable(method) && !method.startsWith(RATE_PREFIX));
  return (telling.length > 0 ? telling : aggregationMethods).every((method) => isClose(a(method), b(method)));
}

/** A switch-over leaves both sides with measures in one of the finest buckets, or two if it is gradual. */
const MOST_SHARED_BUCKETS = 2;

/** Whether both sides measure the same thing: they have done so for a while, or Gnocchi's bucket holds just what Orzo's does. */
function looksMirrored({ policy, theirs: [theirs], imported: [imported], own: [own] }: Sides): boolean {
  let shared = 0;
  return own.times.some((time, row) => {
    if (rowAt(theirs, time) < 0) return false;
    const [now, before, ours] = [partAt(theirs, time), partAt(imported, time), partOf(own, row)];
    const isJoined = isWeighted(imported, rowAt(imported, time));
    if (isJoined && agree(policy, now, before)) return false;
    if (++shared > MOST_SHARED_BUCKETS || agree(policy, now, ours)) return true;
    return isJoined && agree(policy, now, (method) => joinedValue(method, before, ours));
  });
}

/** In a mirrored metric, the part of a bucket that came before Orzo's first measure in it, if any is known to have. */
function earlierPart(sides: Sides, level: number, time: Micros): Part | undefined {
  const { policy, theirs, imported, own, start } = sides;
  const kept = isWeighted(imported[level], rowAt(imported[level], time)) ? partAt(imported[level], time) : undefined;
  if (level === 0) {
    const isFirst = time === own[0].times[0];
    return isFirst && !agree(policy, partAt(theirs[0], time), partAt(own[0], time)) ? kept : undefined;
  }

  const [finest] = itemsOf(policy);
  const cut = own[0].times[lowerBound(own[0].times, time)];
  const isCovered = time >= Math.max(start, oldestBucketOf(finest, theirs[0].times.at(-1) ?? null));
  if (!isCovered || time % finest.granularity !== 0 || cut === undefined) return kept;
  const [from, to] = [time, cut].map((edge) => lowerBound(theirs[0].times, edge));
  const parts = Array.from({ length: to - from }, (_, at) => weighted(sides, 0, from + at));
  const last = earlierPart(sides, 0, cut);
  if (last) parts.push(last);
  if (parts.length === 0) return undefined;

  const names = [...policy.aggregationMethods, ...weightsOf(policy)];
  const sum = parts.reduce((a, b) => {
    const join = (name: string) => (name.endsWith(WEIGHT) ? a(name) + b(name) : joinedValue(name, a, b));
    return partOf(rowOf(time, join, names), 0);
  });
  const whole = partAt(theirs[level], time);
  return (name) => (name.endsWith(WEIGHT) || isJoinable(name) ? sum(name) : whole(name));
}

function wantedRows(sides: Sides, level: number, closedBefore: Micros, mirrored: boolean): Table {
  const { policy } = sides;
  const table = sides.theirs[level];
  const ownFrom = mirrored ? (sides.own[level].times[0] ?? Infinity) : Infinity;
  const [from, to] = [floorTo(closedBefore, itemsOf(policy)[level].granularity), ownFrom].map((time) =>
    lowerBound(table.times, time),
  );
  const open = Array.from({ length: Math.max(to - from, 0) }, (_, at) => weighted(sides, level, from + at));
  const columns = { ...table.columns };
  for (const name of weightsOf(policy)) columns[name] = table.times.map((_, row) => open[row - from]?.(name) ?? NaN);
  const shared = mirrored ? [...sides.own[level].times].filter((time) => rowAt(table, time) >= 0) : [];
  const earlier = shared.flatMap((time) => {
    const part = earlierPart(sides, level, time);
    return part ? [rowOf(time, part, Object.keys(columns))] : [];
  });
  return mergeTables([{ times: table.times, columns }, ...earlier]);
}

function lackingRows(wanted: Table, imported: Table, methods: string[]): Table {
  if (imported.times.length === 0) return wanted;
  const rows = Array.from(wanted.times.keys()).filter((row) => {
    const at = rowAt(imported, wanted.times[row]);
    const differs = (name: string) => !Object.is(wanted.columns[name][row], imported.columns[name]?.[at] ?? NaN);
    // More measures of a steady value change none of the methods, unless one is a count or a sum.
    const hasGrown = wanted.columns[WEIGHT][row] > imported.columns[WEIGHT]?.[at];
    return isWeighted(wanted, row) !== isWeighted(imported, at) || hasGrown || methods.some(differs);
  });
  const pick = (column: Float64Array) => Float64Array.from(rows, (row) => column[row]);
  const columns = Object.entries(wanted.columns).map(([name, column]) => [name, pick(column)]);
  return { times: pick(wanted.times), columns: Object.fromEntries(columns) };
}

/** The bucket's last measure, if its methods tell. `before` is the bucket before it. */
function lastOf(part: Part, before: Part): number {
  if (!Number.isNaN(part("last"))) return part("last");
  if (part("min") === part("max")) return part("max");
  // Ceilometer's policies keep only the mean and its rate. These two agree where each bucket has one measure.
  const isSingle = part("count") === 1 || isClose(before("mean") + part("rate:mean"), part("mean"));
  return isSingle ? part("mean") : NaN;
}

export function planSeam(sides: Sides, { now, mirrored = false }: { now: Micros; mirrored?: boolean }): Seam {
  const { policy, theirs, imported, own } = sides;
  const items = itemsOf(policy);
  const newest = Math.max(...theirs.map(({ times }) => times.at(-1) ?? 0));
  const firstOwn = Math.min(...own.map(({ times }) => times[0] ?? Infinity));
  const closedBefore = Math.min(openFrom(policy, Math.min(newest, now)), firstOwn);
  const isMirrored = mirrored || looksMirrored(sides);

  const wanted = theirs.map((_, level) => wantedRows(sides, level, closedBefore, isMirrored));
  const rows = wanted.map((table, level) => {
    // What Orzo's newer measures have expired would be copied again by every run.
    const kept = sliceTime(table, oldestBucketOf(items[level], sides.newest), Infinity);
    return lackingRows(kept, imported[level], policy.aggregationMethods);
  });

  const [finest] = wanted;
  const cut = own[0].times[0] ?? Infinity;
  const last = lowerBound(finest.times, cut) - (isWeighted(finest, rowAt(finest, cut)) ? 0 : 1);
  return {
    rows,
    closedBefore,
    lastValue: last < 0 ? undefined : lastOf(partOf(finest, last), partOf(finest, last - 1)),
  };
}
