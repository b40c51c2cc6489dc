// Times a month's usage of a cloud that is polled every five minutes, on the built program, and checks the answers.
//   npm run bench:usage [-- --vms 5000 --days 30 --rolled-up SECONDS --data-dir DIR]
// The month is raw, unless it is to be rolled up into buckets of so many seconds.
// A data folder that is named is kept, and filled only if it is new.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { importBundled } from "./lib/bundle.mjs";
import { startOrzo } from "./lib/servers.mjs";

const { values } = parseArgs({
  options: {
    vms: { type: "string", default: "5000" },
    days: { type: "string", default: "30" },
    "rolled-up": { type: "string", default: "0" },
    "data-dir": { type: "string" },
  },
});
const SIZE = { vms: Number(values.vms), days: Number(values.days), rolledUp: Number(values["rolled-up"]) };
const RUNS = 3;
const TARGET_MS = 2000;

const METRICS = ["vcpus", "memory.usage", "cpu"];
/** The target is for each of these. */
const SHAPES = ["groupby=project_id", "groupby=project_id&split=day", "groupby=id"];

const folder = resolve(values["data-dir"] ?? mkdtempSync(join(tmpdir(), "orzo-bench-")));
const urls = {
  indexerUrl: `sqlite://${join(folder, "bench.db")}`,
  storageUrl: pathToFileURL(join(folder, "bench")).href,
};

/** Gives the workload's period, and what each project used. */
async function cloudInFolder() {
  const record = join(folder, "bench.json");
  if (!existsSync(record)) {
    mkdirSync(folder, { recursive: true });
    const { fill } = await importBundled({ entryPoints: [join(import.meta.dirname, "usage", "workload.ts")] });
    writeFileSync(record, JSON.stringify({ ...SIZE, ...(await fill(urls, SIZE)) }));
  }
  const cloud = JSON.parse(readFileSync(record, "utf8"));
  if (Object.entries(SIZE).every(([name, value]) => cloud[name] === value)) return cloud;
  throw new Error(`${folder} holds ${cloud.days} days of ${cloud.vms} VMs, with --rolled-up ${cloud.rolledUp}`);
}

function check({ metrics: [found], groupby }, expected) {
  const groups = groupby[0] === "id" ? SIZE.vms : Object.keys(expected).length;
  if (found.groups.length !== groups || found.missing_seconds !== 0) {
    throw new Error(
      `${found.name} has ${found.groups.length} of ${groups} groups, and lacks ${found.missing_seconds} s`,
    );
  }
  const total = Object.values(expected).reduce((sum, value) => sum + value, 0);
  const pairs = groupby[0] === "id" ? [] : found.groups.map(({ group, value }) => [value, expected[group.project_id]]);
  for (const [value, right] of [[found.value, total], ...pairs]) {
    if (!(Math.abs(value - right) <= right * 1e-9)) throw new Error(`${found.name} came to ${value}, not ${right}`);
  }
}

async function time(server, { start, stop, expected }, metric, shape) {
  const cpuBefore = server.cpuSeconds();
  const times = [];
  for (let run = 0; run < RUNS; run++) {
    const began = performance.now();
    const reply = await fetch(
      `http://127.0.0.1:${server.port}/v1/usage?metric=${metric}&start=${start}&stop=${stop}&${shape}`,
      {
        headers: { authorization: `Basic ${btoa("admin:")}` },
      },
    );
    const text = await reply.text();
    times.push(Math.round(performance.now() - began));
    if (!reply.ok) throw new Error(text);
    check(JSON.parse(text), expected[metric]);
  }
  const cpu = Math.round((1000 * (server.cpuSeconds() - cpuBefore)) / RUNS);
  return {
    metric,
    shape,
    "CPU ms": cpu,
    "first ms": times[0],
    "median ms": times.toSorted((a, b) => a - b)[RUNS >> 1],
  };
}

let server;
try {
  const cloud = await cloudInFolder();
  const settings = { "polling.enabled": false, "indexer.url": urls.indexerUrl, "storage.url": urls.storageUrl };
  server = await startOrzo(folder, { settings });
  const results = [];
  for (const shape of SHAPES) for (const metric of METRICS) results.push(await time(server, cloud, metric, shape));
  console.table(results);
  console.log(`The server's memory peaked at ${Math.round(server.peakBytes() / 2 ** 20)} MiB.`);
  if (results.some((result) => result["median ms"] >= TARGET_MS)) process.exitCode = 1;
} finally {
  await server?.stop();
  if (!values["data-dir"]) rmSync(folder, { recursive: true, force: true });
}
