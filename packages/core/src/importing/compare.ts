import {
  ALL_TIME,
  type Caller,
  floorTo,
  formatIsoTime,
  isAdmin,
  type Micros,
  requirePermission,
  SECOND,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import { readMeasures } from "../measures/index.ts";
import { rowAt } from "../measures/join.ts";
import { oldestBucketOf } from "../measures/retention.ts";
import type { Series } from "../series/table.ts";
import { forEachOf, type Reading, walkMeasures } from "./batches.ts";
import { compareDefinitions } from "./definitions.ts";
import { type Comparison, emptyTally, Findings, type ImportOptions, type Job } from "./job.ts";
import { compareMetrics, describeMetric } from "./metrics.ts";
import { compareResources } from "./resources.ts";
import { planSeam } from "./seam.ts";
import { itemsOf } from "./source/aggregates.ts";
import type { Gnocchi } from "./source/gnocchi.ts";

/** Each time that either series has, with both values: NaN where one has none. */
function* pairs(theirs: Series, ours: Series): Generator<[time: Micros, theirs: number, ours: number]> {
  for (let [a, b] = [0, 0]; a < theirs.times.length || b < ours.times.length; ) {
    const time = Math.min(theirs.times[a] ?? Infinity, ours.times[b] ?? Infinity);
    yield [time, theirs.times[a] === time ? theirs.values[a++] : NaN, ours.times[b] === time ? ours.values[b++] : NaN];
  }
}

const spell = (value: number): string => (Number.isNaN(value) ? "nothing" : String(value));

/** `answers` are Orzo's, for each granularity and then each method. A metric gets at most one finding of each kind. */
function compareValues({ core, mirrored, report }: Job<Comparison>, reading: Reading, answers: Series[]): void {
  const { metric, policy, resumesAt } = reading;
  const uncopied = planSeam(reading, { now: core.clock(), mirrored }).rows;
  const found = new Map<Findings, { first: string; count: number }>();
  let next = 0;
  for (const [level, item] of itemsOf(policy).entries()) {
    const { times, columns } = reading.theirs[level];
    const keptFrom = oldestBucketOf(item, reading.newest);
    // Gnocchi hides what its policy has expired, and Orzo's may keep more.
    const shownFrom = times[0] ?? Infinity;
    for (const method of policy.aggregationMethods) {
      for (const [time, theirs, ours] of pairs({ times, values: columns[method] }, answers[next++])) {
        const isShared = rowAt(reading.own[level], time) >= 0;
        const isOnlyOurs = Number.isNaN(theirs);
        if (time < keptFrom || (isOnlyOurs && (isShared || time < shownFrom || Number.isNaN(ours)))) continue;
        if (!isOnlyOurs) report.theirs.values++;
        if (Object.is(theirs, ours)) {
          report.matching.values++;
          continue;
        }
        const isUncopied = rowAt(uncopied[level], time) >= 0;
        // A bucket with measures of both sides has its own value, but can't have fewer of them than Gnocchi's.
        if (isShared && !isUncopied && !(method === "count" && ours < theirs)) {
          report.matching.values++;
          report.shared++;
          continue;
        }
        const isNewer = isUncopied && time >= floorTo(resumesAt ?? 0, item.granularity);
        const findings = isNewer ? report.newer : report.differences;
        const known = found.get(findings);
        if (known) known.count++;
        else {
          const where = `${method} at ${formatIsoTime(time)} (${item.granularity / SECOND} s)`;
          found.set(findings, {
            first: `${where} is ${spell(theirs)} in Gnocchi and ${spell(ours)} in Orzo`,
            count: 1,
          });
        }
      }
    }
  }
  for (const [findings, { first, count }] of found) {
    findings.add(`${describeMetric(metric)}: ${first}${count > 1 ? `, and ${count - 1} more differ` : ""}`);
  }
}

async function compareMeasures(job: Job<Comparison>, listed: Map<string, string>): Promise<void> {
  const { core, caller, gnocchi, report } = job;
  // Before the measures, so that none can pass from waiting to processed unseen.
  for (const id of await gnocchi.unprocessed()) {
    if (listed.has(id)) report.newer.add(`The metric ${id} has measures that Gnocchi has yet to process`);
  }
  const visit = async (readings: Reading[]) => {
    const queries = readings.map(({ metric, policy }) =>
      itemsOf(policy).flatMap(({ granularity }) =>
        policy.aggregationMethods.map((method) => ({ metric, method, granularity })),
      ),
    );
    const answers = await readMeasures(core, caller, queries.flat(), ALL_TIME);
    for (const [at, reading] of readings.entries()) compareValues(job, reading, answers.splice(0, queries[at].length));
  };
  await walkMeasures(job, {
    stage: "Comparing the measures of metrics",
    listed,
    whole: true,
    unread: report.differences,
    visit,
  });
}

/** Reads all that Gnocchi has, and looks for it in Orzo. It changes neither. What only Orzo has is no difference. */
export async function compareWithGnocchi(
  core: Core,
  caller: Caller,
  gnocchi: Gnocchi,
  options: ImportOptions,
): Promise<Comparison> {
  requirePermission(isAdmin(caller), "compare with Gnocchi");
  const findings = { newer: new Findings(), differences: new Findings() };
  const report = { theirs: emptyTally(), matching: emptyTally(), shared: 0, ...findings };
  const job = { ...options, core, caller, gnocchi, report };
  const definitions = await gnocchi.definitions();
  await compareDefinitions(job, definitions);
  await forEachOf(gnocchi.resources(), job.concurrency, async (listed) => {
    await compareResources(job, definitions.types, listed);
    job.onProgress({ stage: "Comparing resources", done: report.theirs.resources, total: null });
  });
  await compareMeasures(job, await compareMetrics(job));
  return report;
}
