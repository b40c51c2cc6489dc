// The race on top of a year of data, and then small reads while the node is busy.
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import Libsql from "libsql";
import { chunks, fourAtOnce, median, quantile, range, sum } from "../lib/lists.mjs";
import { atMost, figure, row, table } from "../lib/report.mjs";
import { inScratchFolder, startOrzo, using } from "../lib/servers.mjs";
import { expectClose } from "../lib/timing.mjs";
import { DAY, METERS, makeCloud, ROUNDS, START, STEP } from "../race/cloud.mjs";
import { LABELS, runCourse } from "../race/course.mjs";
import { gnocchiApi } from "../race/dialects.mjs";
import { timeColdQueries } from "./conditions.mjs";
import { seed } from "./seed.mjs";

const BUSY = { seconds: 40, readPauseMs: 10 };
const AIM_MS = 50;

const smallReadsOf = ({ vms }) =>
  vms.map(({ id, values }, n) => {
    const [meter, hour] = [n % METERS.length, n % 24];
    const query = `granularity=${STEP}&start=${START + hour * 3600}&stop=${START + (hour + 1) * 3600}`;
    const total = sum(values[meter].subarray(hour * 12, hour * 12 + 12));
    return { path: `/v1/resource/vm/${id}/metric/${METERS[meter]}/measures?${query}`, total };
  });

/** Every VM's memory by project, for each hour of the year. */
async function timeYearQuery(call, { start, total }) {
  const query = { operations: "(aggregate sum (metric memory.usage mean))", resource_type: "vm", search: {} };
  const began = performance.now();
  const text = await call(
    `/v1/aggregates?granularity=3600&groupby=project_id&fill=0&start=${start}&stop=${START}`,
    JSON.stringify(query),
  );
  const took = performance.now() - began;
  const points = JSON.parse(text).flatMap((group) => group.measures.measures.aggregated);
  expectClose("the year", sum(points.map((point) => point[2])), total);
  return took;
}

/** Year-long queries follow each other, and an hour of measures comes every second, to keep metricd merging. */
async function whileBusy({ port, call }, cloud, history) {
  const later = makeCloud(cloud.vms.length, 2, 2 * DAY);
  const api = gnocchiApi(later, call);
  const bodiesOf = (steps) => chunks(later.vms, 50).map((group) => Buffer.from(api.encode(group, steps)));
  const hours = chunks(range(DAY + ROUNDS, 2 * DAY), 3600 / STEP).map(bodiesOf);
  const workerData = { port, reads: smallReadsOf(cloud), pauseMs: BUSY.readPauseMs };
  const reader = new Worker(new URL("small-reads.mjs", import.meta.url), { workerData });
  const busy = AbortSignal.timeout(BUSY.seconds * 1000);
  const years = [];
  async function keepQuerying() {
    while (!busy.aborted) years.push(await timeYearQuery(call, history));
    reader.postMessage("stop");
  }
  async function keepWriting() {
    for (let hour = 0; !busy.aborted; hour++) {
      await Promise.all([fourAtOnce(hours[hour % hours.length], api.send), sleep(1000)]);
    }
  }
  const [[reads]] = await Promise.all([once(reader, "message"), keepQuerying(), keepWriting()]);
  return { reads, years };
}

/** The catalog still lists a block for a minute after it was replaced. */
function countBlocks(folder, condition) {
  const indexer = new Libsql(join(folder, "indexer.db"));
  const { count } = indexer.prepare(`SELECT COUNT(*) AS count FROM stored_object WHERE ${condition}`).get();
  indexer.close();
  return count;
}

async function measure(folder, cloud, history, profile) {
  return using(startOrzo(folder, { profile }), async (orzo) => {
    const warm = await runCourse(cloud, { ...gnocchiApi(cloud, orzo.call), prepare: null });
    const alone = [];
    for (const _ of range(0, 3)) alone.push(await timeYearQuery(orzo.call, history));
    const began = Date.now() * 1000;
    const busy = await whileBusy(orzo, cloud, history);
    const merged = countBlocks(folder, `kind = 'raw' AND removed_at >= ${began}`);
    if (merged === 0) throw new Error("metricd merged nothing while the small reads were timed");
    return { warm, alone, merged, ...busy };
  });
}

export const year = ({ vms, keep, profile }) =>
  inScratchFolder(async (folder) => {
    const cloud = makeCloud(vms);
    const history = await seed("year", { folder }, { vms }, keep);
    if (countBlocks(folder, "kind = 'rollup'") === 0) throw new Error("The year was not rolled up");
    const { warm, alone, merged, reads, years } = await measure(folder, cloud, history, profile);
    const cold = await timeColdQueries(cloud, folder);

    table(`A year of data, with ${figure(vms)} VMs`, "case", "measured", "aim");
    for (const key of ["poll", "backfill", "month", "bill"]) row(LABELS[key], warm[key], "");
    for (const key of ["month", "bill"]) row(`${LABELS[key]}, cold`, cold[key], "");
    row("A year by project and hour, ms", median(alone), "");
    row(`The same ${years.length} times, while ${merged} blocks are merged, ms`, median(years), "");
    const slow = quantile(reads, 0.99);
    row(`${figure(reads.length)} small reads meanwhile, median, ms`, median(reads), "");
    row("Their 99th percentile, ms", slow, atMost(slow, AIM_MS));
    row("The slowest, ms", Math.max(...reads), "");
  });
