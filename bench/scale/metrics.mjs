// One node with a million metrics. Polls follow each other without the five minutes' rest.
import { fourAtOnce, median, range } from "../lib/lists.mjs";
import { atMost, figure, row, table } from "../lib/report.mjs";
import { inScratchFolder, startOrzo, using } from "../lib/servers.mjs";
import { expectClose, seconds } from "../lib/timing.mjs";
import { iso, METERS, START, STEP, vmId } from "../race/cloud.mjs";
import { seed } from "./seed.mjs";

const VMS_PER_HOST = 20;
const AIMS = { megabytes: 2000, restart: 10, poll: STEP };

/** A hash, so that a million series need not be kept to check them. */
const readingOf = (vm, meter, step) =>
  (Math.imul(vm * METERS.length + meter + 1, Math.imul(step + 1, 0x9e3779b1) | 1) >>> 14) / 100;

/** Each host sends one request. Its VMs are of all ages, and so in many shards. */
function poll(call, vms, step) {
  const hosts = vms / VMS_PER_HOST;
  return fourAtOnce(range(0, hosts), (host) => {
    const timestamp = iso(START + step * STEP, (host * 7919 + step * 104_729) % 50_000);
    const metricsOf = (vm) =>
      METERS.map((name, meter) => `"${name}":[{"timestamp":"${timestamp}","value":${readingOf(vm, meter, step)}}]`);
    const entries = range(0, VMS_PER_HOST).map((n) => `"${vmId(n * hosts + host)}":{${metricsOf(n * hosts + host)}}`);
    return call("/v1/batch/resources/metrics/measures", `{${entries}}`);
  });
}

async function checkMetric(call, vm, polls) {
  const meter = vm % METERS.length;
  const path = `/v1/resource/vm/${vmId(vm)}/metric/${METERS[meter]}/measures?granularity=${STEP}`;
  const points = JSON.parse(await call(path));
  expectClose(`the number of points of VM ${vm}`, points.length, polls);
  for (const [step, point] of points.entries()) expectClose(`VM ${vm}`, point[2], readingOf(vm, meter, step));
}

async function measure(folder, { vms, polls, profile }) {
  const times = [];
  let restartBegan;
  const before = await using(startOrzo(folder, { profile }), async (orzo) => {
    for (const step of range(0, polls)) times.push(await seconds(() => poll(orzo.call, vms, step)));
    const figures = { bytes: orzo.peakBytes(), cpu: orzo.cpuSeconds() };
    restartBegan = performance.now();
    return figures;
  });
  return using(startOrzo(folder, { profile }), async ({ call, peakBytes }) => {
    await checkMetric(call, vms - 1, polls);
    const restart = (performance.now() - restartBegan) / 1000;
    const firstPoll = await seconds(() => poll(call, vms, polls));
    for (const n of range(0, 997)) await checkMetric(call, Math.floor((n * vms) / 997), polls + 1);
    const megabytes = Math.max(before.bytes, peakBytes()) / 1e6;
    return { megabytes, restart, firstPoll, poll: median(times), cpu: before.cpu / polls };
  });
}

export const metrics = (options) =>
  inScratchFolder(async (folder) => {
    const vms = options.vms * 200;
    await seed("metrics", { folder }, { vms }, options.keep);
    const { megabytes, restart, firstPoll, poll, cpu } = await measure(folder, { ...options, vms });
    table(`${figure(vms * METERS.length)} metrics, polled ${options.polls + 1} times`, "case", "measured", "aim");
    row("Most resident memory, MB", megabytes, atMost(megabytes, AIMS.megabytes));
    row("A poll, s", poll, atMost(poll, AIMS.poll));
    row("A poll, with metricd's work, s of CPU", cpu, "");
    row("Restart, from the signal to the first read, s", restart, atMost(restart, AIMS.restart));
    row("The first poll after it, s", firstPoll, atMost(firstPoll, AIMS.poll));
  });
