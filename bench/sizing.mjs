// Measures what docs/deployment.md works its sizing out from: one node on real Ceph and PostgreSQL, polled as a cloud
// would poll it, but with five minutes passing in ten seconds.
//   npm run bench:sizing [-- --vms 5000 --polls 6]
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { startCeph } from "../scripts/lib/ceph.mjs";
import { eventually } from "../scripts/lib/loopback.mjs";
import { startPostgres } from "../scripts/lib/postgres.mjs";

const { values } = parseArgs({
  options: { vms: { type: "string", default: "5000" }, polls: { type: "string", default: "6" } },
});
const [VMS, POLLS] = [Number(values.vms), Number(values.polls)];
const VMS_PER_HOST = 20;
const STEP = 300;
const POLL_SECONDS = 10;
const FOLDS_PER_POLL = 10;
const HISTORY = { vms: 100, days: 10, rawDays: 2 };
const NOW = Math.floor(Date.now() / 864e5) * 86400;

let seed = 1;
const random = () => {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
};
const counter =
  (rate, unit) =>
  (last = 0) =>
    last + Math.floor(random() * rate) * unit;
const walk =
  (start, step) =>
  (last = start) =>
    Math.abs(Math.round((last + (random() - 0.5) * step) * 100) / 100);
const METERS = Object.entries({
  cpu: counter(3e4, 1e7),
  "memory.usage": walk(2048, 20),
  vcpus: () => 4,
  memory: () => 4096,
  "disk.size": () => 40,
  "disk.read": counter(50, 4096),
  "disk.write": counter(2000, 4096),
  "net.in": counter(1e6, 1),
  "net.out": counter(1e5, 1),
  load: walk(1, 0.4),
});

const range = (length) => Array.from({ length }, (_, n) => n);
const newVms = (count) => range(count).map(() => ({ id: crypto.randomUUID(), last: {} }));

/** A host stamps all of a poll's samples alike, to the microsecond. */
function batchOf(vms, times) {
  const stamps = times.map(
    (time) => `${new Date(time * 1000).toISOString().slice(0, 20)}0${10_000 + Math.floor(random() * 50_000)}`,
  );
  const measuresOf = (vm, name, next) =>
    stamps.map((timestamp) => {
      vm.last[name] = next(vm.last[name]);
      return { timestamp, value: vm.last[name] };
    });
  return Object.fromEntries(
    vms.map((vm) => [vm.id, Object.fromEntries(METERS.map(([name, next]) => [name, measuresOf(vm, name, next)]))]),
  );
}

async function startNode(folder, settings, hoursAhead = 0) {
  const args = Object.entries(settings).flatMap((pair) => ["--set", pair.join("=")]);
  const clock = `--import=data:text/javascript,Date.now=(now=>()=>now()+${hoursAhead * 3_600_000})(Date.now)`;
  const program = join(import.meta.dirname, "..", "bin", "orzo.js");
  const child = spawn(process.execPath, [clock, program, "serve", "--port", "0", "--data-dir", folder, ...args], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  process.on("exit", () => child.kill("SIGKILL"));
  const [url] = /http:\S+/.exec((await once(child.stdout, "data"))[0]);
  const call = async (path, body) => {
    const headers = { authorization: `Basic ${btoa("admin:")}`, "content-type": "application/json" };
    const reply = await fetch(url + path, { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) });
    const text = await reply.text();
    if (!reply.ok) throw new Error(`${reply.status} from ${path}: ${text}`);
    return text;
  };
  return {
    call,
    settled: () =>
      eventually(async () => {
        if (JSON.parse(await call("/v1/status?details=false")).storage.summary.measures > 0)
          throw new Error("metricd did not catch up");
      }),
    cpuSeconds: () =>
      readFileSync(`/proc/${child.pid}/stat`, "utf8")
        .split(" ")
        .slice(13, 15)
        .reduce((sum, ticks) => sum + ticks / 100, 0),
    peakMemory: () => /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1] * 1024,
    stop: () => child.kill() && once(child, "exit"),
  };
}

async function createVms(node, vms, policy) {
  const metrics = Object.fromEntries(METERS.map(([name]) => [name, { archive_policy_name: policy }]));
  const queue = vms.values();
  const createAll = async () => {
    for (const { id } of queue)
      await node.call("/v1/resource/generic", {
        id,
        project_id: crypto.randomUUID(),
        user_id: crypto.randomUUID(),
        metrics,
      });
  };
  await Promise.all(range(4).map(createAll));
}

/** Each host sends one request for each poll, in turn. Its VMs are of all ages, and so in all shards. */
async function poll(node, vms, time) {
  const hosts = range(Math.ceil(vms.length / VMS_PER_HOST));
  const send = async (host) => {
    await sleep((host / hosts.length) * POLL_SECONDS * 1000);
    await node.call(
      "/v1/batch/resources/metrics/measures",
      batchOf(
        vms.filter((_, n) => n % hosts.length === host),
        [time],
      ),
    );
  };
  await Promise.all(hosts.map(send));
}

async function measure(ceph, indexerUrl, folder) {
  const ask = (query) => Number(execFileSync("psql", ["-qXAt", indexerUrl, "-c", query]));
  const settings = {
    "indexer.url": indexerUrl,
    "storage.url": ceph.url,
    "auth.mode": "basic",
    "polling.enabled": false,
    "metricd.delay": `${POLL_SECONDS / FOLDS_PER_POLL}s`,
    "log.level": "warn",
  };
  let node = await startNode(folder, settings);
  const figures = { "memory at start, MiB": node.peakMemory() / 2 ** 20 };

  // Stored sizes: a small fleet with a history, of which all but the last days get rolled up.
  const policy = (name, days, more) =>
    node.call("/v1/archive_policy", {
      name,
      definition: [
        { granularity: STEP, timespan: `${days} days` },
        { granularity: 3600, timespan: "365 days" },
      ],
      ...more,
    });
  await policy("short", HISTORY.rawDays);
  const old = newVms(HISTORY.vms);
  await createVms(node, old, "short");
  for (const day of range(HISTORY.days)) {
    const times = range(288).map((step) => NOW - (HISTORY.days - day) * 86400 + step * STEP);
    for (let from = 0; from < old.length; from += VMS_PER_HOST) {
      await node.call("/v1/batch/resources/metrics/measures", batchOf(old.slice(from, from + VMS_PER_HOST), times));
    }
  }
  await node.settled();
  const bytesPerRow = (kind) =>
    ask(
      `SELECT COALESCE(SUM(size)::float / SUM(row_count), 0) FROM stored_object WHERE kind = '${kind}' AND removed_at IS NULL`,
    );
  figures["bytes for each raw point"] = bytesPerRow("raw");
  await node.stop();
  node = await startNode(folder, settings, 2);
  figures["bytes for each rolled-up hour"] = await eventually(
    () => bytesPerRow("rollup") || Promise.reject(new Error("nothing was rolled up")),
  );
  await node.stop();

  // Running costs. The first poll fills the caches, and a clean stop makes metricd delete all that it has replaced.
  node = await startNode(folder, settings);
  await policy("month", 30);
  const indexerBytes = () => ask("SELECT pg_database_size(current_database())");
  const vms = newVms(VMS);
  const emptyBytes = indexerBytes();
  await createVms(node, vms, "month");
  figures["indexer bytes for each VM"] = (indexerBytes() - emptyBytes) / VMS;
  await node.stop();
  node = await startNode(folder, settings);
  const operationsBefore = (await ceph.osdCounters()).op;
  await poll(node, vms, NOW);
  const cpuBefore = node.cpuSeconds();
  for (const round of range(POLLS)) await poll(node, vms, NOW + (round + 1) * STEP);
  await node.settled();
  figures["CPU µs for each measure"] = ((node.cpuSeconds() - cpuBefore) * 1e6) / (VMS * METERS.length * POLLS);
  figures["peak memory, MiB"] = node.peakMemory() / 2 ** 20;
  await node.stop();
  const operations = (await ceph.osdCounters()).op - operationsBefore;
  figures["RADOS operations for each request"] = operations / (Math.ceil(VMS / VMS_PER_HOST) * (POLLS + 1));
  figures["RADOS operations for each 1,000 measures"] = (operations * 1000) / (VMS * METERS.length * (POLLS + 1));
  return figures;
}

const folder = mkdtempSync(join(tmpdir(), "orzo-sizing-"));
const ceph = await startCeph();
const postgres = await startPostgres();
try {
  const figures = await measure(ceph, postgres.env.ORZO_TEST_POSTGRES_URL, folder);
  console.table(
    Object.fromEntries(Object.entries(figures).map(([name, value]) => [name, Number(value.toPrecision(3))])),
  );
} finally {
  await Promise.all([ceph.stop(), postgres.stop()]);
  rmSync(folder, { recursive: true, force: true });
}
