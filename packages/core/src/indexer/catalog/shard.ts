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

export const UNTOUCHED_PROGRESS: ShardProgress = { foldedThrough: 0, tidiedAt: 0, purgeDue: false };

/** A series that is not live takes no measures, and metricd purges those that it has. */
export const STATUS = { live: 0, deleted: 1, moved: 2 } as const;

export interface SeriesState {
  status: number;
  /** Points before this time are refused. It never falls. */
  seal: Micros;
  /** Retention counts back from here at the earliest, even if the newest points were erased. It never falls. */
  anchor: Micros;
  /** Each granularity is rolled up to this time, rounded down to a whole bucket. */
  rolledBefore: Micros;
  /** The last raw point before those that are kept. Its time is NaN if there is none. */
  carryTime: Micros;
  carryValue: number;
}

/** A column for each field, with a value for each series of a shard. */
export type ShardSeries = Readonly<Record<keyof SeriesState, Float64Array>>;

/** In stored order. New fields go at the end. */
const UNTOUCHED: SeriesState = { status: 0, seal: 0, anchor: 0, rolledBefore: 0, carryTime: NaN, carryValue: 0 };
const FIELDS = Object.keys(UNTOUCHED) as (keyof SeriesState)[];

const mapFields = <Value>(make: (field: keyof SeriesState, position: number) => Value) =>
  Object.fromEntries(FIELDS.map((field, position) => [field, make(field, position)])) as Record<
    keyof SeriesState,
    Value
  >;

export function stateIn(shard: ShardSeries, series: number): SeriesState {
  const slot = slotOf(series);
  return {
    status: shard.status[slot],
    seal: shard.seal[slot],
    anchor: shard.anchor[slot],
    rolledBefore: shard.rolledBefore[slot],
    carryTime: shard.carryTime[slot],
    carryValue: shard.carryValue[slot],
  };
}

export const packSeries = (shard: ShardSeries) =>
  Buffer.concat([Uint8Array.of(FIELDS.length), packColumns(FIELDS.map((field) => shard[field]))]);

/** New arrays every time. */
export function unpackSeries(bytes: Uint8Array | null | undefined): ShardSeries {
  const stored = bytes ? unpackColumns(bytes.subarray(1), bytes[0], SHARD_SIZE) : [];
  return mapFields((field, position) => stored[position] ?? new Float64Array(SHARD_SIZE).fill(UNTOUCHED[field]));
}

export const UNTOUCHED_SERIES = unpackSeries(null);
