// Times the v2 API's statistics over a million samples of one meter, on the built program.
//   npm run bench:statistics [-- --samples 1000000 --resources 1000 --indexer postgresql://…]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { importBundled } from "./lib/bundle.mjs";
import { startOrzo } from "./lib/servers.mjs";

const { values } = parseArgs({
  options: {
    samples: { type: "string", default: "1000000" },
    resources: { type: "string", default: "1000" },
    indexer: { type: "string" },
  },
});
const [SAMPLES, RESOURCES] = [Number(values.samples), Number(values.resources)];
const PROJECTS = 20;
const INTERVAL_SECONDS = 600;
const BATCH = 5000;
const RUNS = 3;
const TARGET_MS = 1000;

const QUERIES = [
  "",
  "period=3600",
  "groupby=resource_id",
  "groupby=project_id&period=3600",
  "groupby=resource_id&period=86400",
  "aggregate.func=stddev&aggregate.func=cardinality&aggregate.param=resource_id",
];

/** The archive's own writer. */
const WRITER = {
  contents:
    'export { archiveSamples } from "./samples/archive.ts"; export { openDatabase } from "./indexer/connect.ts";',
  resolveDir: join(import.meta.dirname, "..", "packages", "core", "src"),
};

/** In the order of polling: every resource in turn, ten minutes apart. Gives the time and the CPU that it took, in µs. */
async function fill(indexer) {
  const { archiveSamples, openDatabase } = await importBundled({ stdin: WRITER });
  const database = await openDatabase(indexer);
  const start = (Date.now() - (SAMPLES / RESOURCES) * INTERVAL_SECONDS * 1000) * 1000;
  const resources = Array.from({ length: RESOURCES }, (_, n) => ({
    resource_id: crypto.randomUUID(),
    project_id: String(n % PROJECTS).padStart(32, "0"),
    user_id: String(n % (3 * PROJECTS)).padStart(32, "f"),
    resource_metadata: { display_name: `vm-${n}`, flavor: { name: "m1.small", vcpus: 2 }, host: `compute-${n % 50}` },
  }));
  const sampleAt = (n) => {
    const { resource_id, project_id, user_id, resource_metadata } = resources[n % RESOURCES];
    return {
      name: "cpu_util",
      type: "gauge",
      unit: "%",
      source: "openstack",
      // Random ids, as Ceilometer's agents send them, cost the index more than those in time order that Orzo's get.
      message_id: crypto.randomUUID(),
      resource_id,
      project_id,
      user_id,
      resource_metadata,
      timestamp: Math.round(start + (n / RESOURCES) * INTERVAL_SECONDS * 1e6),
      volume: ((n * 7919) % 10_007) / 100,
    };
  };
  const [began, cpuBefore] = [performance.now(), process.cpuUsage()];
  for (let from = 0; from < SAMPLES; from += BATCH) {
    const samples = Array.from({ length: Math.min(BATCH, SAMPLES - from) }, (_, n) => sampleAt(from + n));
    await database.transaction((tx) => archiveSamples(tx, samples));
  }
  const { user, system } = process.cpuUsage(cpuBefore);
  const took = (performance.now() - began) * 1000;
  await database.close();
  return { took, user, system };
}

async function time(server, query) {
  const cpuBefore = server.cpuSeconds();
  const times = [];
  let rows;
  for (let run = 0; run < RUNS; run++) {
    const began = performance.now();
    const reply = await fetch(`http://127.0.0.1:${server.port}/v2/meters/cpu_util/statistics?${query}`, {
      headers: { authorization: `Basic ${btoa("admin:")}` },
    });
    rows = await reply.json();
    if (!reply.ok) throw new Error(JSON.stringify(rows));
    times.push(Math.round(performance.now() - began));
  }
  const counted = rows.reduce((sum, row) => sum + row.count, 0);
  if (!query.includes("aggregate") && counted !== SAMPLES) throw new Error(`${query} counted ${counted} samples`);
  const cpu = Math.round((1000 * (server.cpuSeconds() - cpuBefore)) / RUNS);
  return {
    query,
    rows: rows.length,
    "CPU ms": cpu,
    "first ms": times[0],
    "median ms": times.toSorted((a, b) => a - b)[RUNS >> 1],
  };
}

const folder = mkdtempSync(join(tmpdir(), "orzo-bench-"));
const indexer = values.indexer ?? `sqlite://${join(folder, "archive.db")}`;
let server;
try {
  const { took, user, system } = await fill(indexer);
  const each = (micros) => (micros / SAMPLES).toFixed(1);
  console.log(
    `To archive a sample took ${each(took)} µs, and of this process's CPU ${each(user)} µs and ${each(system)} µs in the kernel.`,
  );

  const settings = { "polling.enabled": false, "expiry.samples": "never", "indexer.url": indexer };
  server = await startOrzo(folder, { settings });
  const results = [];
  for (const query of QUERIES) results.push(await time(server, query));
  console.table(results);
  if (results.some((result) => result["median ms"] >= TARGET_MS)) process.exitCode = 1;
} finally {
  await server?.stop();
  rmSync(folder, { recursive: true, force: true });
}
