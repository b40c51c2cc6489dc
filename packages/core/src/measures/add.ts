import { type Caller, describeTime, mayWrite, OrzoError, requirePermission, sumOf } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { CatalogView } from "../indexer/catalog/view.ts";
import { orderRows, sliceTime, type Table } from "../series/table.ts";
import type { Entry } from "./commit-queue.ts";
import type { MetricDirectory, WriteTarget } from "./metric-directory.ts";
import { BacklogFull } from "./store.ts";
import {
  describeRef,
  type LateMeasures,
  type MeasureWrite,
  UnknownMetrics,
  type WriteOptions,
  type WriteResult,
} from "./types.ts";

const MAX_MEASURES_PER_WRITE = 5_000_000;

const isWhole = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;

const columnOf = (cells: ArrayLike<number>): Float64Array =>
  cells instanceof Float64Array ? cells : new Float64Array(cells);

function problemWith({ times, columns: { value, id } }: Table): string | undefined {
  if (value.length !== times.length || (id && id.length !== times.length)) {
    return "its times, values and sample ids differ in number";
  }
  for (let row = 0; row < times.length; row++) {
    if (!isWhole(times[row])) return `the time of measure ${row} is not between the years 1970 and 2255`;
    if (!Number.isFinite(value[row])) return `the value of measure ${row} is not a finite number`;
    if (id && !isWhole(id[row])) return `the sample id of measure ${row} is not a whole number`;
  }
  return undefined;
}

function toTable({ metric, times, values, sampleIds }: MeasureWrite): Table {
  const value = columnOf(values);
  const table: Table = { times: columnOf(times), columns: sampleIds ? { value, id: columnOf(sampleIds) } : { value } };
  const problem = problemWith(table);
  if (problem) throw new OrzoError("invalid", `Metric ${describeRef(metric)}: ${problem}`);
  return orderRows(table);
}

async function findTargets(
  view: CatalogView,
  directory: MetricDirectory,
  writes: readonly MeasureWrite[],
  { createMissing }: WriteOptions,
): Promise<WriteTarget[]> {
  const refs = writes.map((write) => write.metric);
  const targets = await directory.resolve(view, refs);
  if (!targets.includes(undefined)) return targets as WriteTarget[];
  const missing = refs.filter((_, at) => !targets[at]);
  if (!createMissing) throw new UnknownMetrics(missing);
  await createMissing(missing);
  return findTargets(view, directory, writes, {});
}

function reasonFor(error: unknown): string {
  if (error instanceof UnknownMetrics) return "unknown metric";
  if (error instanceof BacklogFull) return "backlog full";
  return error instanceof OrzoError ? error.kind.replace("-", " ") : "internal error";
}

async function store(core: Core, caller: Caller, writes: readonly MeasureWrite[], options: WriteOptions) {
  const tables = writes.map(toTable);
  const { refused } = await core.measures.write(async (view, directory) => {
    const entries: Entry[] = [];
    const refused: LateMeasures[] = [];
    const targets = await findTargets(view, directory, writes, options);
    const barred = targets.findIndex(({ creator }) => !mayWrite(caller, creator));
    if (barred >= 0) requirePermission(false, `add measures to the metric ${describeRef(writes[barred].metric)}`);
    for (let at = 0; at < targets.length; at++) {
      const { id, series } = targets[at];
      const sealedBefore = view.sealOf(series);
      let table = tables[at];
      if (table.times.length > 0 && table.times[0] < sealedBefore) {
        const count = Array.from(writes[at].times).filter((time) => time < sealedBefore).length;
        refused.push({ metricId: id, count, sealedBefore });
        table = sliceTime(table, sealedBefore, Infinity);
      }
      if (table.times.length > 0) entries.push({ series, granularity: 0, table });
    }
    return { entries, alongside: options.alongside, alone: options.alone, refused };
  });
  return refused;
}

/**
 * Stores the measures; once this resolves they are durable, and readable on every node. If it throws, none was stored.
 * Measures older than their metric's roll-ups are left out, and listed in the result.
 */
export async function addMeasures(
  core: Core,
  caller: Caller,
  writes: readonly MeasureWrite[],
  options: WriteOptions = {},
): Promise<WriteResult> {
  const stage = core.flow.stage("incoming");
  const received = sumOf(writes, (write) => write.times.length);
  stage.received += received;
  try {
    if (received > MAX_MEASURES_PER_WRITE) {
      throw new OrzoError("too-large", `One write takes up to ${MAX_MEASURES_PER_WRITE} measures, not ${received}`);
    }
    const refused = await store(core, caller, writes, options);
    for (const { metricId, count, sealedBefore } of refused) {
      stage.refuse(
        "already rolled up",
        `Metric ${metricId} takes measures from ${describeTime(sealedBefore)} on`,
        count,
      );
    }
    const accepted = received - sumOf(refused, (late) => late.count);
    stage.passed += accepted;
    return { accepted, refused };
  } catch (error) {
    stage.refuse(reasonFor(error), error instanceof OrzoError ? error.message : "See the log", received);
    throw error;
  }
}
