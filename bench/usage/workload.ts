// Fills a store through its own write path and metricd, and works out by plain arithmetic what each project used.
import { Membership } from "../../packages/core/src/cluster/index.ts";
import { callerOf, closeCore, DAY, floorTo, HOUR, MINUTE, openCore, SECOND } from "../../packages/core/src/index.ts";
import {
  assertResource,
  createPolicy,
  createResourceType,
  ensureMetrics,
  installDefaults,
} from "../../packages/core/src/indexer/index.ts";
import { addMeasures, Metricd } from "../../packages/core/src/measures/index.ts";
import { runJob } from "../../packages/core/src/measures/jobs/index.ts";

const STEP = 5 * MINUTE;
const PROJECTS = 200;
const VMS_PER_HOST = 20;
/** One VM in so many is resized, and so has two revisions. */
const RESIZED = 10;
const POLLS_PER_WRITE = 72;

const admin = callerOf("admin", null, ["admin"]);

let seed = 1;
function random() {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}

const METERS = {
  vcpus: { unit: "vcpu", next: (last = 2 ** Math.floor(random() * 4)) => last },
  "memory.usage": {
    unit: "MB",
    // Ceilometer divides KiB by 1,024.
    next: (last = 2048) => Math.abs(last + Math.round((random() - 0.5) * 20_000) / 1024),
  },
  cpu: { unit: "ns", next: (last = 0) => (random() < 1e-4 ? 0 : last) + Math.floor(random() * 3e4) * 1e7 },
};

async function makeVms(core, count, start, days) {
  const attributes = { display_name: { type: "string" }, flavor_name: { type: "string" }, host: { type: "string" } };
  await createResourceType(core, admin, { name: "vm", attributes });
  const vms = [];
  for (let n = 0; n < count; n++) {
    const [originalId, projectId] = [crypto.randomUUID(), String(n % PROJECTS).padStart(32, "0")];
    const host = Math.floor(n / VMS_PER_HOST);
    const tell = (at, flavor_name) => {
      const attributes = { display_name: `vm-${n}`, flavor_name, host: `compute-${host}` };
      return assertResource(core, admin, { type: "vm", originalId, projectId, at, attributes });
    };
    const { id } = await tell(start, "m1.small");
    if (n % RESIZED === 0) await tell(start + Math.ceil(random() * days * DAY), "m1.large");
    vms.push({ id, projectId, host, last: {}, lastAt: 0 });
  }
  const metrics = vms.flatMap(({ id }) =>
    Object.entries(METERS).map(([name, { unit }]) => ({ resourceId: id, name, unit, policyName: "billing" })),
  );
  for (let from = 0; from < metrics.length; from += 3000)
    await ensureMetrics(core, admin, metrics.slice(from, from + 3000));
  return vms;
}

export async function fill(urls, { vms: count, days, rolledUp }) {
  const stop = floorTo(Date.now() * 1000, DAY);
  const start = stop - days * DAY;
  let now = start;
  const core = await openCore({
    ...urls,
    settings: {
      defaultAggregationMethods: ["mean"],
      maxBacklog: 1e8,
      cacheBytes: 64 << 20,
      metricdDelay: SECOND,
      nodeTimeout: DAY,
    },
    log: { debug() {}, info() {}, warn: console.error, error: console.error },
    clock: () => now,
    uptime: () => now,
  });
  await installDefaults(core, { defaultPolicies: true });
  await createPolicy(core, admin, {
    name: "billing",
    definition: [{ granularity: rolledUp * SECOND || STEP, timespan: 35 * DAY }],
    rawRetention: (rolledUp ? 2 : 35) * DAY,
  });
  const vms = await makeVms(core, count, start, days);
  const membership = new Membership(core, { id: "bench", roles: ["metricd"], version: "0" });
  const metricd = new Metricd(core, { membership, workers: 1, runJob: async (job) => runJob(job) });

  const expected = Object.fromEntries(Object.keys(METERS).map((name) => [name, {}]));
  const polls = (days * DAY) / STEP + 1;
  for (let first = 0; first < polls; first += POLLS_PER_WRITE) {
    // A host stamps all of a poll's samples alike, to the microsecond. The first and last poll are at the period's ends.
    const timeOf = (poll) => start + poll * STEP + (poll % (polls - 1) === 0 ? 0 : Math.floor(random() * 2 * SECOND));
    const length = Math.min(POLLS_PER_WRITE, polls - first);
    const timesByHost = [];
    const writes = vms.flatMap((vm) => {
      timesByHost[vm.host] ??= Float64Array.from({ length }, (_, n) => timeOf(first + n));
      const times = timesByHost[vm.host];
      const its = Object.entries(METERS).map(([name, { next }]) => {
        let used = 0;
        const values = times.map((time, n) => {
          const [before, value] = [vm.last[name], next(vm.last[name])];
          if (before !== undefined && name === "cpu") used += value < before ? value : value - before;
          else if (before !== undefined) used += (before * (time - (n > 0 ? times[n - 1] : vm.lastAt))) / HOUR;
          vm.last[name] = value;
          return value;
        });
        expected[name][vm.projectId] = (expected[name][vm.projectId] ?? 0) + used;
        return { metric: { resourceId: vm.id, name }, times, values };
      });
      vm.lastAt = times.at(-1);
      return its;
    });
    now = start + (first + length) * STEP;
    await addMeasures(core, admin, writes);
    now += MINUTE;
    while (await metricd.pass());
    if (process.stderr.isTTY) process.stderr.write(`\rFilling: ${Math.round(((first + length) / polls) * 100)}%`);
  }
  process.stderr.write("\n");
  const { rolledBefore } = core.measures.catalog.lastSeen.stateOf(count * Object.keys(METERS).length);
  if (rolledUp && rolledBefore < stop - 4 * DAY) throw new Error("The month was not rolled up");
  await metricd.stop();
  await membership.leave();
  await closeCore(core);
  const iso = (time) => new Date(time / 1000).toISOString();
  return { start: iso(start), stop: iso(stop), expected };
}
