import type { Damage as DamageRow, StoredObject as ObjectRow } from "@orzo/prisma/sqlite";
import type { Micros } from "../../base/index.ts";
import { shardOf } from "./shard.ts";

/** What a block holds: raw points, or rows of one granularity that were rolled up here or imported ready-made. */
export interface Track {
  kind: "raw" | "rollup" | "import";
  /** 0 for raw points. */
  granularity: Micros;
}

export const RAW: Track = { kind: "raw", granularity: 0 };

export const trackKey = (track: Track): string => `${track.kind}/${track.granularity}`;

/** What an object holds. All bounds are inclusive. */
export interface ObjectExtent {
  firstSeries: number;
  lastSeries: number;
  firstTime: Micros;
  lastTime: Micros;
  rowCount: number;
  size: number;
  indexSize: number;
}

/** The commits that an object's contents came from. Blocks of one shard and track that share them make a run. */
export interface CommitSpan {
  firstCommit: number;
  lastCommit: number;
  committedAt: Micros;
}

export interface Block extends Track, ObjectExtent, CommitSpan {
  name: string;
  writtenAt: Micros;
}

/** One commit: points and imported rows of any series, and tombstones. */
export interface Incoming extends ObjectExtent, CommitSpan {
  name: string;
  writtenAt: Micros;
  kind: "incoming";
  granularity: 0;
}

export type StoredObject = Block | Incoming;

/** The shards that an object may hold something of. */
export function shardsOf({ firstSeries, lastSeries }: ObjectExtent): number[] {
  return Array.from({ length: shardOf(lastSeries) - shardOf(firstSeries) + 1 }, (_, n) => shardOf(firstSeries) + n);
}

export function objectFromRow(row: ObjectRow): StoredObject {
  return {
    name: row.name,
    kind: row.kind,
    granularity: Number(row.granularity),
    firstSeries: Number(row.firstSeries),
    lastSeries: Number(row.lastSeries),
    firstTime: Number(row.firstTime),
    lastTime: Number(row.lastTime),
    firstCommit: Number(row.firstCommit),
    lastCommit: Number(row.lastCommit),
    committedAt: Number(row.committedAt),
    writtenAt: Number(row.writtenAt),
    rowCount: Number(row.rowCount),
    size: Number(row.size),
    indexSize: Number(row.indexSize),
  } as StoredObject;
}

/** Stored measures that could not be read back. */
export interface Damage {
  objectName: string;
  reason: string;
  /** Inclusive ranges of the series that it touches. */
  series: [first: number, last: number][];
  firstTime: Micros;
  lastTime: Micros;
  foundAt: Micros;
}

export function damageFromRow(row: DamageRow): Damage {
  return {
    objectName: row.objectName,
    reason: row.reason,
    series: JSON.parse(row.series),
    firstTime: Number(row.firstTime),
    lastTime: Number(row.lastTime),
    foundAt: Number(row.foundAt),
  };
}

export const touchesSeries = (damage: Damage, series: number): boolean =>
  damage.series.some(([first, last]) => first <= series && series <= last);

/** Two findings in one object, as one. */
export function joinDamage(known: Damage | undefined, found: Damage): Damage {
  if (!known) return found;
  const series: Damage["series"] = [];
  for (const [first, last] of [...known.series, ...found.series].sort((a, b) => a[0] - b[0])) {
    const previous = series.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else series.push([first, last]);
  }
  return {
    ...known,
    series,
    firstTime: Math.min(known.firstTime, found.firstTime),
    lastTime: Math.max(known.lastTime, found.lastTime),
  };
}
