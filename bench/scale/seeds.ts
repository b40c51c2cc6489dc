// Fills data folders through core's own write paths and metricd, far faster than requests could.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Membership } from "../../packages/core/src/cluster/index.ts";
import { callerOf, closeCore, DAY, HOUR, openCore, SECOND } from "../../packages/core/src/index.ts";
import { createPolicy, createResourceType, installDefaults } from "../../packages/core/src/indexer/index.ts";
import { insertRows } from "../../packages/core/src/indexer/insert.ts";
import { insertMetrics } from "../../packages/core/src/indexer/metrics/rows.ts";
import { eventRow, revisionRow } from "../../packages/core/src/indexer/resources/events.ts";
import { encodeState, replay } from "../../packages/core/src/indexer/resources/replay.ts";
import { addMeasures, Metricd } from "../../packages/core/src/measures/index.ts";
import { runJob } from "../../packages/core/src/measures/jobs/index.ts";
import { chunks, range, sum } from "../lib/lists.mjs";
import { billOf, METERS, MONTH, START, STEP, seriesMaker, vmId } from "../race/cloud.mjs";
import { RACE_POLICY } from "../race/dialects.mjs";

const collector = callerOf("ceilometer", "service", ["admin"]);

/** `fill` runs two hours ago, so that by now metricd has merged and rolled up all that it will. */
async function withCore({ folder, indexerUrl = `sqlite://${join(folder, "indexer.db")}` }, fill) {
  let behind = 2 * HOUR;
  const clock = () => Date.now() * 1000 - behind;
  const core = await openCore({
    indexerUrl,
    storageUrl: pathToFileURL(join(folder, "objects")).href,
    settings: {
      defaultAggregationMethods: RACE_POLICY.aggregation_methods,
      maxBacklog: Infinity,
      cacheBytes: 256 << 20,
      metricdDelay: SECOND,
      nodeTimeout: DAY,
    },
    log: { debug() {}, info() {}, warn: console.error, error: console.error },
    clock,
    uptime: clock,
  });
  await installDefaults(core, { defaultPolicies: true });
  const definition = RACE_POLICY.definition.map(({ granularity, timespan }) => ({
    granularity: granularity * SECOND,
    timespan: Number.parseInt(timespan, 10) * DAY,
  }));
  await createPolicy(core, collector, { name: "race", definition });
  const attributes = { flavor: { type: "string" }, display_name: { type: "string" }, host: { type: "string" } };
  await createResourceType(core, collector, { name: "vm", attributes });
  const result = await fill(core);

  const membership = new Membership(core, { id: "seed", roles: ["metricd"], version: "0" });
  const metricd = new Metricd(core, { membership, workers: 1, runJob: async (job) => runJob(job) });
  while (await metricd.pass());
  behind = 0;
  while (await metricd.pass());
  await metricd.stop();
  await membership.leave();
  await closeCore(core);
  return result;
}

/** A VM has an `id`, a `project`, the names of its `meters`, and the `times` at which it got another flavor. */
async function insertVms(core, vms) {
  const { creator } = collector;
  const eventsOf = ({ id, project, times }) =>
    times.map((time, n) => {
      const attributes = { flavor: `f${n % 4}`, display_name: `vm-${id.slice(-6)}`, host: `compute-${id.slice(-3)}` };
      return { at: time * SECOND, asserted: encodeState({ projectId: project, userId: project, attributes }) };
    });
  const resources = vms.map(({ id }) => ({ id, typeName: "vm", originalId: id, creator }));
  const drafts = vms.flatMap(({ id, meters }) =>
    meters.map((name) => ({ resourceId: id, name, policyName: "race", creator, internal: false })),
  );
  const histories = vms.map((vm) => ({ id: vm.id, events: eventsOf(vm) }));
  const events = histories.flatMap(({ id, events }) => events.map((event) => eventRow(id, event)));
  // In order of time, as in a cloud, so that a resource's rows lie apart.
  const revisions = histories.flatMap(({ id, events }) => replay(events).map((one) => revisionRow(id, one)));
  revisions.sort((a, b) => a.revisionStart - b.revisionStart);
  const insertAll = async (tx) => {
    await insertRows(tx, "resource", resources);
    await insertMetrics(tx, drafts);
    await insertRows(tx, "resource_event", events);
    await insertRows(tx, "resource_revision", revisions);
  };
  await core.database.transaction(insertAll, { long: true });
}

const writeOf = (resourceId, name, times, values) => ({ metric: { resourceId, name }, times, values });

/** VMs with ten metrics each, and no measures. */
export const metrics = (site, { vms }) =>
  withCore(site, async (core) => {
    const vmOf = (n) => ({ id: vmId(n), project: `p${n % 200}`, meters: METERS, times: [START] });
    await insertVms(core, range(0, vms).map(vmOf));
    return {};
  });

/**
 * VMs that are resized weekly, last of all at noon of the one day on which `memory.usage` has measures. Those of the
 * projects that will be `asked` for have all ten metrics, and the rest that one. Gives each project's bill.
 */
export const revisions = (site, { vms, projects, asked, each }) =>
  withCore(site, async (core) => {
    const times = range(0, each).map((n) => START + 43_200 - (each - 1 - n) * 7 * 86400);
    const metersOf = (n) => (n % projects < asked ? METERS : ["memory.usage"]);
    const vmOf = (n) => ({ id: crypto.randomUUID(), project: `p${n % projects}`, meters: metersOf(n), times });
    const all = range(0, vms).map(vmOf);
    await insertVms(core, all);

    const polls = Float64Array.from(range(0, 86400 / STEP), (step) => (START + step * STEP) * SECOND);
    const { walk } = seriesMaker(1, polls.length);
    const bills = {};
    for (const some of chunks(all, 4096)) {
      const writes = some.map(({ id }) => writeOf(id, "memory.usage", polls, walk(2048, 20)));
      for (const [at, { project }] of some.entries())
        bills[project] = (bills[project] ?? 0) + billOf(writes[at].values);
      await addMeasures(core, collector, writes);
    }
    return { bills };
  });

/**
 * The race's VMs, with the year before its first measures. The time that gets rolled up has one point an hour, which
 * leaves as many stored rows as twelve would. Gives the sum of the hourly means of `memory.usage` in that time.
 */
export const year = (site, { vms }) =>
  withCore(site, async (core) => {
    const metersOf = (n) => (n === 0 ? [...METERS, "month"] : METERS);
    const [start, rawStart] = [START - 360 * 86400, START - 30 * 86400];
    const vmOf = (n) => ({ id: vmId(n), project: `p${n % 25}`, meters: metersOf(n), times: [start] });
    await insertVms(core, range(0, vms).map(vmOf));

    const every = (step, from, to) => range(0, (to - from) / step).map((n) => (from + n * step) * SECOND);
    const hours = every(3600, start, rawStart);
    const times = Float64Array.from([...hours, ...every(STEP, rawStart, START)]);
    const make = seriesMaker(1, times.length);
    const series = range(0, vms).map(make.meters);
    for (const days of chunks(range(0, times.length), 480)) {
      const part = (column) => column.subarray(days[0], days.at(-1) + 1);
      for (const some of chunks(range(0, vms), 500)) {
        const writes = some.flatMap((n) =>
          METERS.map((name, m) => writeOf(vmId(n), name, part(times), part(series[n][m]))),
        );
        await addMeasures(core, collector, writes);
      }
    }
    const older = times.filter((time) => time < (START - MONTH * STEP) * SECOND);
    await addMeasures(core, collector, [writeOf(vmId(0), "month", older, make.walk(500, 30, older.length))]);
    const totalOf = ([, memory]) => sum(memory.subarray(0, hours.length)) + sum(memory.subarray(hours.length)) / 12;
    return { start, total: sum(series.map(totalOf)) };
  });
