import type { Shard as ShardRow } from "@orzo/prisma/sqlite";
import type { Micros } from "../../base/index.ts";
import { packColumns, unpackColumns } from "../../series/codec.ts";

/** How many consecutive series numbers make a shard. Part of the stored format. */
export const SHARD_SIZE = 4096;

export const shardOf = (series: number): number => Math.floor(series / SHARD_SIZE);

/** A series' place in its shard's columns. */
export const slotOf = (series: number): number => series % SHARD_SIZE;

export interface ShardProgress {
  /** Commits up to this number are in the shard's blocks. */
  foldedThrough: number;
  tidiedAt: Micros;
  purgeDue: boolean;
}

/** How far each series is rolled up, and the last raw point before those that are kept (time NaN if none). */
export interface RolledUp {
  before: Float64Array;
  carryTime: Float64Array;
  carryValue: Float64Array;
}

/** One value for each series of a shard. The arrays are shared, so copy one to change it. */
export interface ShardSeries {
  /** 1 once the series' metric is deleted or has moved to another series. */
  retired: Float64Array;
  /** Points before this time are refused. */
  seals: Float64Array;
  rolledUp: RolledUp;
}

const zeros = new Float64Array(SHARD_SIZE);

export const UNTOUCHED_PROGRESS: ShardProgress = { foldedThrough: 0, tidiedAt: 0, purgeDue: false };

export const UNTOUCHED_SERIES: ShardSeries = {
  retired: zeros,
  seals: zeros,
  rolledUp: { before: zeros, carryTime: new Float64Array(SHARD_SIZE).fill(NaN), carryValue: zeros },
};

export const packColumn = (column: Float64Array) => packColumns([column]);

export const unpackColumn = (bytes: Uint8Array | null | undefined): Float64Array =>
  bytes ? unpackColumns(bytes, 1, SHARD_SIZE)[0] : zeros;

export const packRolledUp = ({ before, carryTime, carryValue }: RolledUp) =>
  packColumns([before, carryTime, carryValue]);

export const copyRolledUp = (rolledUp: RolledUp): RolledUp => ({
  before: rolledUp.before.slice(),
  carryTime: rolledUp.carryTime.slice(),
  carryValue: rolledUp.carryValue.slice(),
});

function unpackRolledUp(bytes: Uint8Array | null): RolledUp {
  if (!bytes) return UNTOUCHED_SERIES.rolledUp;
  const [before, carryTime, carryValue] = unpackColumns(bytes, 3, SHARD_SIZE);
  return { before, carryTime, carryValue };
}

export function shardSeriesFromRow(row: ShardRow): ShardSeries {
  return { retired: unpackColumn(row.retired), seals: unpackColumn(row.seals), rolledUp: unpackRolledUp(row.rolledUp) };
}
