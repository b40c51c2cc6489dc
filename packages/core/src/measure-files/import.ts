import pLimit from "p-limit";
import {
  type Caller,
  counted,
  formatIsoTime,
  HOUR,
  type Micros,
  maxOf,
  mayCreate,
  minOf,
  pacer,
  parseInput,
  requirePermission,
  type StopSignal,
  sumOf,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import { ensureMetrics, getMetric } from "../indexer/index.ts";
import { addMeasures, newestTimes } from "../measures/index.ts";
import { oldestBucketOf } from "../measures/retention.ts";
import { labelOf, type Points } from "./collector.ts";
import { type Destination, findDestinations } from "./destinations.ts";
import { quoted, Tally } from "./findings.ts";
import { readMeasureFile, type Understanding } from "./read.ts";
import { type ImportOptions, importOptionsSchema, type Problem } from "./schemas.ts";
import { Sieve } from "./sift.ts";

export interface ImportReport {
  /** False after a dry run, and whenever there is a problem. */
  stored: boolean;
  understood: Understanding;
  /** How many are stored, or would be. */
  measures: number;
  /** How many were left out for being older than their metric's roll-ups. */
  tooOld: number;
  range: { first: Micros; last: Micros } | null;
  /** One that the import creates has no `id` until then. */
  metrics: { id: string | null; created: boolean; name: string; resource: string | null; measures: number }[];
  /** The file's first measures, as they are stored. `metric` is a place in `metrics`, or null if there is none yet. */
  preview: { line: number; metric: number | null; series: string; time: Micros; value: number }[];
  problems: Problem[];
  notes: string[];
}

const PREVIEW_ROWS = 10;

/** A file takes several times its size in memory, so few are read at once. */
const takeTurn = pLimit(2);

interface Write extends Destination {
  points: Points;
}

function previewOf(parts: { points: Points; metric: number | null; series: string }[]): ImportReport["preview"] {
  const first: ImportReport["preview"] = [];
  for (const { points, metric, series } of parts) {
    for (const [row, line] of points.lines.entries()) {
      if (first.length === PREVIEW_ROWS && line >= first[PREVIEW_ROWS - 1].line) continue;
      const place = first.findLastIndex((one) => one.line <= line) + 1;
      first.splice(place, 0, { line, metric, series, time: points.times[row], value: points.values[row] });
      first.length = Math.min(first.length, PREVIEW_ROWS);
    }
  }
  return first;
}

/** What is stored without complaint, and yet is probably not what the user expects. */
async function warningsOf(core: Core, caller: Caller, writes: Write[]): Promise<string[]> {
  const now = core.clock();
  const known = writes.flatMap(({ metric }) => metric ?? []);
  const newest = new Map((await newestTimes(core, caller, known)).map((time, at) => [known[at], time]));
  const [future, expired] = [new Tally(), new Tally()];
  const units: string[] = [];
  for (const { metric, policy, name, series, points } of writes) {
    const anchor = Math.max((metric && newest.get(metric)) ?? 0, points.times.findLast((time) => time <= now) ?? 0);
    const keptFrom = minOf(policy.definition, (item) => oldestBucketOf(item, anchor));
    for (const [row, time] of points.times.entries()) {
      if (time > now + HOUR) future.add(points.lines[row]);
      else if (time < keptFrom) expired.add(points.lines[row]);
    }
    const { unit } = series[0].named;
    if (unit && metric?.unit && unit !== metric.unit) {
      units.push(`${quoted(name)} is in ${metric.unit}, but the file says ${quoted(unit)}; values are not converted`);
    }
  }
  return [
    ...(future.count > 0 ? [`In the future: ${future.describe("measure")}`] : []),
    ...(expired.count > 0
      ? [`Older than the archive policy keeps, so never shown: ${expired.describe("measure")}`]
      : []),
    ...units.slice(0, 3),
  ];
}

async function store(core: Core, caller: Caller, writes: Write[], report: ImportReport): Promise<ImportReport> {
  const wanted = writes.flatMap(({ wanted }) => wanted ?? []);
  const { accepted, refused } = await addMeasures(
    core,
    caller,
    writes.map(({ ref, points: { times, values, sampleIds } }) => {
      return { metric: ref, times, values, sampleIds: sampleIds.some(Boolean) ? sampleIds : undefined };
    }),
    wanted.length > 0 ? { createMissing: () => ensureMetrics(core, caller, wanted) } : {},
  );
  const late = refused.map(({ metricId, count, sealedBefore }) => {
    return `The metric ${metricId} has just been rolled up before ${formatIsoTime(sealedBefore)}, and refused ${counted(count, "measure")}`;
  });
  const metrics = [...report.metrics];
  for (const [at, { ref, wanted }] of writes.entries()) {
    if (wanted) metrics[at] = { ...metrics[at], id: (await getMetric(core, caller, ref)).id };
  }
  const tooOld = report.tooOld + report.measures - accepted;
  return { ...report, stored: true, measures: accepted, tooOld, metrics, notes: [...report.notes, ...late] };
}

async function check(core: Core, caller: Caller, bytes: Uint8Array, options: ImportOptions, signal?: StopSignal) {
  const { understood, series, findings } = await readMeasureFile(bytes, options, signal);
  const destinations = await findDestinations(core, caller, series, options, findings);
  const [view, sieve, pause] = [await core.measures.catalog.current(), new Sieve(options, findings), pacer(signal)];
  const writes: Write[] = [];
  for (const destination of destinations) {
    const { name, series, metric } = destination;
    writes.push({ ...destination, points: sieve.sift(name, series, metric ? view.sealOf(metric.series) : 0) });
    await pause();
  }
  sieve.finish();

  const placed = new Set(destinations.flatMap((destination) => destination.series));
  const parts = [
    ...writes.map(({ points, name }, metric) => ({ points, metric, series: name })),
    ...series
      .filter((one) => !placed.has(one))
      .map((one) => ({ points: one, metric: null, series: labelOf(one.named) })),
  ];
  const measures = sumOf(parts, ({ points }) => points.times.length);
  const first = minOf(parts, ({ points }) => minOf(points.times, Number));
  const last = maxOf(parts, ({ points }) => maxOf(points.times, Number));
  const report: ImportReport = {
    ...{ stored: false, understood, measures, tooOld: sieve.tooOld.count },
    range: measures > 0 ? { first, last } : null,
    metrics: writes.map(({ metric, name, resource, points }) => {
      return { id: metric?.id ?? null, created: !metric, name, resource, measures: points.times.length };
    }),
    preview: previewOf(parts),
    problems: findings.problems.sort((a, b) => (a.line ?? 0) - (b.line ?? 0)),
    notes: [...findings.notes, ...(await warningsOf(core, caller, writes))],
  };
  return { writes, report };
}

/** Checks the whole file, and then stores all of it in one commit; with any problem, or in a dry run, none of it. */
export async function importMeasureFile(
  core: Core,
  caller: Caller,
  bytes: Uint8Array,
  input: ImportOptions,
  signal?: StopSignal,
): Promise<ImportReport> {
  requirePermission(mayCreate(caller), "add measures");
  const options = parseInput(importOptionsSchema, input);
  return takeTurn(async () => {
    const { writes, report } = await check(core, caller, bytes, options, signal);
    if (options.dryRun || report.problems.length > 0) return report;
    signal?.throwIfAborted();
    return store(core, caller, writes, report);
  });
}
