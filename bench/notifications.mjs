// Notifications to samples beside Ceilometer, and from RabbitMQ to durable storage. docs/benchmarks.md has the method.
// Usage: npm run bench:notifications [-- --count 50000 --only convert|drain --set key=value --profile DIR]
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { connect } from "amqplib";
import { build } from "esbuild";
import { eventually } from "../scripts/lib/loopback.mjs";
import { startRabbitmq } from "../scripts/lib/rabbitmq.mjs";
import { cpuMilliseconds } from "./console/cpu.mjs";
import { startSite } from "./console/site.mjs";

const SECONDS = 5;
/** Enough to name every resource of the workload. */
const FIRST_COUNT = 5000;
const QUEUE = "notifications.info";

const { values: options } = parseArgs({
  options: {
    count: { type: "string", default: "50000" },
    only: { type: "string" },
    profile: { type: "string" },
    set: { type: "string", multiple: true, default: [] },
  },
});
const folder = mkdtempSync(join(tmpdir(), "orzo-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));

const outfile = join(folder, "workload.cjs");
await build({
  entryPoints: [join(import.meta.dirname, "notifications/workload.ts")],
  outfile,
  bundle: true,
  platform: "node",
  logLevel: "error",
});
const { bodiesOf, markerOf, conversionRate } = (await import(outfile)).default;

const rounded = (number) => Math.round(number).toLocaleString("en");

/** Unlike the rate, it changes little when the machine is busy. */
const mainThreadMicros = (pid) =>
  Number.parseInt(readFileSync(`/proc/${pid}/task/${pid}/schedstat`, "utf8"), 10) / 1000;

function compareConversion() {
  const bodies = bodiesOf(1000);
  const script = join(import.meta.dirname, "../e2e/notifications/upstream.py");
  const input = JSON.stringify({ bodies: bodies.map(String), seconds: SECONDS });
  const theirs = JSON.parse(execFileSync("/usr/bin/python3", ["-B", "-W", "ignore", script], { input }));
  const ours = conversionRate(bodies, theirs.files, SECONDS);
  if (ours.samplesEach !== theirs.samplesEach) throw new Error("The two did not make the same number of samples");
  console.log(`Notifications converted in a second of CPU, with ${ours.samplesEach} samples and an event each:`);
  console.log(`  Ceilometer  ${rounded(theirs.perSecond)}`);
  console.log(
    `  Orzo        ${rounded(ours.perSecond)}, ${(ours.perSecond / theirs.perSecond).toFixed(1)} times as many`,
  );
}

/** The messages wait in the queue while the node is paused. It takes them in order, so the last one's measure ends the run. */
async function drain(title, site, channel, count) {
  const label = randomUUID();
  const bodies = [...bodiesOf(count - 1), markerOf(label)];
  const path = `/v1/resource/generic/${label}/metric/bandwidth/measures`;
  process.kill(site.pid, "SIGSTOP");
  for (const body of bodies) channel.sendToQueue(QUEUE, body, { persistent: true });
  await channel.waitForConfirms();

  const spent = () => [1000 * performance.now(), mainThreadMicros(site.pid), 1000 * cpuMilliseconds([site.pid])];
  const before = spent();
  process.kill(site.pid, "SIGCONT");
  while ((await site.call(path).catch(() => [])).length === 0) await sleep(100);
  const [elapsed, main, all] = spent().map((micros, at) => (micros - before[at]) / count);
  console.log(`  ${title}, ${rounded(count)} messages: ${rounded(1e6 / elapsed)} a second`);
  console.log(`    CPU for each: ${rounded(main)} µs on the main thread, ${rounded(all)} µs on all`);
}

/** A node tells its counts with its next heartbeat. */
async function checkAllPassed(site, count) {
  const stages = await eventually(async () => {
    const { stages } = (await site.call("/trpc/health.current")).result.data;
    assert.equal(stages.find(({ stage }) => stage === "notifications")?.passed, count);
    return stages;
  });
  assert.deepEqual(
    stages.flatMap(({ refused }) => refused).filter(({ intended }) => !intended),
    [],
  );
}

async function measureDraining() {
  const broker = await startRabbitmq();
  try {
    const url = `${broker.url}?amqp_durable_queues=true&heartbeat_timeout_threshold=0`;
    const settings = { "notifications.messaging_urls": url, "log.level": "warn" };
    const changes = Object.fromEntries(options.set.map((pair) => pair.split(/=(.*)/s)));
    const site = await startSite(join(folder, "data"), { ...settings, ...changes }, options.profile);
    const connection = await connect(broker.amqpUrl);
    const channel = await connection.createConfirmChannel();
    while ((await channel.assertQueue(QUEUE, { durable: true })).consumerCount === 0) await sleep(100);
    console.log("From RabbitMQ to durable storage:");
    await drain("New resources", site, channel, FIRST_COUNT);
    await drain("Known resources", site, channel, Number(options.count));
    await connection.close();
    await checkAllPassed(site, FIRST_COUNT + Number(options.count)).finally(site.stop);
  } finally {
    await broker.stop();
  }
}

if (options.only !== "drain") compareConversion();
if (options.only !== "convert") await measureDraining();
