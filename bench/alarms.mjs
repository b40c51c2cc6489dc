// Times rounds of the evaluator over a mix of alarms on a cloud's stored metrics, and checks every state that they give.
//   npm run bench:alarms [-- --alarms 10000 --vms 5000 --indexer postgresql://…]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { parseArgs } from "node:util";
import { importBundled } from "./lib/bundle.mjs";

const { values } = parseArgs({
  options: {
    alarms: { type: "string", default: "10000" },
    vms: { type: "string", default: "5000" },
    indexer: { type: "string" },
  },
});
const TARGET_MS = 5000;

async function time(cloud, round) {
  const delay = monitorEventLoopDelay({ resolution: 5 });
  delay.enable();
  const [began, cpuBefore] = [performance.now(), process.cpuUsage()];
  await cloud.evaluate();
  const [took, { user, system }] = [performance.now() - began, process.cpuUsage(cpuBefore)];
  delay.disable();
  return {
    round,
    ...(await cloud.check()),
    ms: Math.round(took),
    "CPU ms": Math.round((user + system) / 1000),
    "longest stall ms": Math.round(delay.max / 1e6),
  };
}

const { openCloud } = await importBundled({ entryPoints: [join(import.meta.dirname, "alarms", "cloud.ts")] });
const folder = mkdtempSync(join(tmpdir(), "orzo-bench-"));
let cloud;
try {
  const indexerUrl = values.indexer ?? `sqlite://${join(folder, "indexer.db")}`;
  cloud = await openCloud({ folder, indexerUrl, alarms: Number(values.alarms), vms: Number(values.vms) });
  const results = [await time(cloud, "first, after a start")];
  // Combinations follow a round later.
  await cloud.evaluate();
  await cloud.check();
  await cloud.poll({ busy: false });
  results.push(await time(cloud, "quiet"));
  await cloud.poll({ busy: true });
  results.push(await time(cloud, "half of the VMs turn busy"));
  console.table(results);
  if (results.some(({ ms }) => ms >= TARGET_MS)) process.exitCode = 1;
} finally {
  await cloud?.close();
  rmSync(folder, { recursive: true, force: true });
}
