import type { Micros, TimeRange } from "../base/time.ts";
import { columnPool } from "./column-pool.ts";

/**
 * Rows of one series in named columns, ordered by key, with no key twice. The key is the time and, in raw points,
 * the sample id. NaN is an empty cell. Tables share their arrays, so none is ever changed.
 *
 * Raw points have the column `value` and perhaps `id`; roll-ups have one row for each bucket.
 */
export interface Table {
  times: Float64Array;
  columns: Record<string, Float64Array>;
}

export const EMPTY_TABLE: Table = { times: new Float64Array(0), columns: {} };

/** One raw point, or none if `time` is NaN. */
export const pointTable = (time: Micros, value: number): Table =>
  Number.isNaN(time) ? EMPTY_TABLE : { times: Float64Array.of(time), columns: { value: Float64Array.of(value) } };

/** The index of the first element that is not below `value`. */
export function lowerBound(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function mapColumns(table: Table, change: (column: Float64Array) => Float64Array): Table {
  const columns: Table["columns"] = {};
  for (const name in table.columns) columns[name] = change(table.columns[name]);
  return { times: change(table.times), columns };
}

export function sliceRows(table: Table, from: number, to: number): Table {
  if (from === 0 && to >= table.times.length) return table;
  return from >= to ? EMPTY_TABLE : mapColumns(table, (column) => column.subarray(from, to));
}

export function sliceTime(table: Table, start: Micros, stop: Micros): Table {
  const { times } = table;
  if (times.length === 0 || (times[0] >= start && times[times.length - 1] < stop)) return table;
  return sliceRows(table, lowerBound(times, start), lowerBound(times, stop));
}

export const eraseTime = (table: Table, { start, stop }: TimeRange): Table =>
  mergeTables([sliceTime(table, -Infinity, start), sliceTime(table, stop, Infinity)]);

const newColumn = columnPool();

function concatenate(tables: readonly Table[]): Table {
  let length = 0;
  for (const table of tables) length += table.times.length;
  const joined: Table = { times: newColumn(length), columns: {} };
  let offset = 0;
  for (const { times, columns } of tables) {
    joined.times.set(times, offset);
    for (const name in columns) {
      joined.columns[name] ??= tables.every((table) => name in table.columns)
        ? newColumn(length)
        : newColumn(length).fill(NaN);
      joined.columns[name].set(columns[name], offset);
    }
    offset += times.length;
  }
  return joined;
}

/** Puts rows that came in any order into key order. Of rows with equal keys, the last stands. */
export function orderRows(rows: Table): Table {
  const { times } = rows;
  let ordered = 1;
  while (ordered < times.length && times[ordered - 1] < times[ordered]) ordered++;
  return ordered >= times.length ? rows : orderByKey(rows, ordered);
}

/** The rows before `from` are in order. */
function orderByKey(rows: Table, from: number): Table {
  const { times } = rows;
  const ids: Float64Array | undefined = rows.columns.id;
  const compare = (a: number, b: number) => times[a] - times[b] || (ids ? (ids[a] || 0) - (ids[b] || 0) : 0);

  let ordered = from;
  while (ordered < times.length && compare(ordered - 1, ordered) < 0) ordered++;
  if (ordered >= times.length) return rows;

  // Array.prototype.sort is stable, and close to linear on runs that are sorted already.
  const order = Array.from(times, (_, row) => row).sort(compare);
  const kept = order.filter((row, at) => at === order.length - 1 || compare(row, order[at + 1]) !== 0);
  return mapColumns(rows, (column) => new Float64Array(kept.length).map((_, at) => column[kept[at]]));
}

/** Rows of later tables replace those of earlier ones with the same key. */
export function mergeTables(tables: readonly Table[]): Table {
  if (tables.length <= 1) return tables[0] ?? EMPTY_TABLE;
  const filled = tables.filter((table) => table.times.length > 0);
  if (filled.length <= 1) return filled[0] ?? EMPTY_TABLE;
  const inSuccession = filled.every(({ times }, at) => at === 0 || times[0] > (filled[at - 1].times.at(-1) as Micros));
  return inSuccession ? concatenate(filled) : orderRows(concatenate(filled));
}

/** A value for each time, ascending. */
export interface Series {
  times: Float64Array;
  values: Float64Array;
}

export function withoutEmptyCells({ times, values }: Series): Series {
  if (!values.includes(NaN)) return { times, values };
  const filled = (_: number, row: number) => !Number.isNaN(values[row]);
  return { times: times.filter(filled), values: values.filter(filled) };
}
