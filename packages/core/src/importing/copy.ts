import pLimit from "p-limit";
import { type Caller, isAdmin, requirePermission, sumOf } from "../base/index.ts";
import type { Core } from "../core.ts";
import { importRollups, lastValueIn, type RollupImport, takesLastValue } from "../measures/import.ts";
import { UnknownMetrics } from "../measures/types.ts";
import { finishBacklog, makeRoom } from "./backlog.ts";
import { forEachOf, type Reading, walkMeasures } from "./batches.ts";
import { copyDefinitions } from "./definitions.ts";
import { type CopyReport, emptyTally, Findings, type ImportOptions, type Job } from "./job.ts";
import { copyMetrics } from "./metrics.ts";
import { copyResources } from "./resources.ts";
import { planSeam } from "./seam.ts";
import { cellsIn, itemsOf } from "./source/aggregates.ts";
import type { Gnocchi } from "./source/gnocchi.ts";

/** A commit is made at 32 MB of values, or after this long, which is the most that a kill can cost. */
const CELLS_PER_COMMIT = 4_000_000;
const MICROS_PER_COMMIT = 15_000_000;

function importsOf({ core, mirrored }: Job<CopyReport>, reading: Reading): RollupImport[] {
  const { metric, state } = reading;
  const { rows, closedBefore, lastValue } = planSeam(reading, { now: core.clock(), mirrored });
  const isStale = lastValue !== undefined && takesLastValue(state) && !Object.is(lastValue + 0, lastValueIn(state));
  if (!isStale && rows.every(({ times }) => times.length === 0)) return [];
  return itemsOf(metric.policy).map(({ granularity }, at) => ({
    metric,
    granularity,
    rows: rows[at],
    closedBefore,
    lastValue,
  }));
}

function valuesIn({ metric, rows }: RollupImport): number {
  const filled = (column: Float64Array | undefined) => sumOf(column ?? [], (value) => Number(!Number.isNaN(value)));
  return sumOf(metric.policy.aggregationMethods, (method) => filled(rows.columns[method]));
}

async function commit(job: Job<CopyReport>, imports: RollupImport[]): Promise<void> {
  const { core, caller } = job;
  if (imports.length === 0) return;
  await makeRoom(core, caller, (done) =>
    job.onProgress({ stage: "Waiting for metricd, whose backlog is", done, total: null }),
  );
  try {
    await importRollups(core, caller, imports);
    job.report.copied.values += sumOf(imports, valuesIn);
  } catch (error) {
    if (!(error instanceof UnknownMetrics)) throw error;
    // Deleted from Orzo, or moved to another policy, since they were read.
    const gone = new Set(error.refs.map((ref) => "id" in ref && ref.id));
    await commit(
      job,
      imports.filter(({ metric }) => !gone.has(metric.id)),
    );
  }
}

async function copyMeasures(job: Job<CopyReport>, listed: Map<string, string>): Promise<void> {
  const { core, caller, gnocchi, report } = job;
  const inTurn = pLimit(1);
  let pending = { imports: [] as RollupImport[], cells: 0, since: core.uptime() };
  const flush = () => {
    const { imports } = pending;
    pending = { imports: [], cells: 0, since: core.uptime() };
    return inTurn(() => commit(job, imports));
  };
  const visit = async (readings: Reading[]) => {
    const imports = readings.flatMap((reading) => importsOf(job, reading));
    pending.imports.push(...imports);
    pending.cells += cellsIn(imports.map(({ rows }) => rows));
    if (pending.cells >= CELLS_PER_COMMIT || core.uptime() - pending.since >= MICROS_PER_COMMIT) await flush();
  };
  const walk = { stage: "Copying the measures of metrics", listed, whole: job.full ?? false, unread: report.failures };
  try {
    await walkMeasures(job, { ...walk, waiting: await gnocchi.unprocessed(), visit });
  } finally {
    await flush();
  }
  await finishBacklog(core, caller);
}

/**
 * Copies what Gnocchi has and Orzo lacks, and deletes nothing. Nodes may be running. Every step is whole or not made,
 * so another call carries on after one that failed or was killed, and later ones catch up.
 */
export async function copyFromGnocchi(
  core: Core,
  caller: Caller,
  gnocchi: Gnocchi,
  options: ImportOptions,
): Promise<CopyReport> {
  requirePermission(isAdmin(caller), "import from Gnocchi");
  const report = { copied: emptyTally(), notes: new Findings(), failures: new Findings(), hashedIds: new Map() };
  const job = { ...options, core, caller, gnocchi, report };
  const definitions = await gnocchi.definitions();
  await copyDefinitions(job, definitions);
  let done = 0;
  await forEachOf(gnocchi.resources(), job.concurrency, async (listed) => {
    await copyResources(job, definitions.types, listed);
    done += listed.length;
    job.onProgress({ stage: "Copying resources", done, total: null });
  });
  await copyMeasures(job, await copyMetrics(job, definitions.types));
  return report;
}
