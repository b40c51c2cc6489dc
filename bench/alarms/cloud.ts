// VMs in scaling groups of five, polled every five minutes, with alarms whose right states are known.
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { V1_SPELLING } from "../../apps/server/src/node/alarms.ts";
import { Sealer } from "../../packages/core/src/access/index.ts";
import { createAlarm, Evaluator } from "../../packages/core/src/alarms/index.ts";
import { Membership } from "../../packages/core/src/cluster/index.ts";
import { callerOf, closeCore, floorTo, MINUTE, openCore, SECOND, systemClock } from "../../packages/core/src/index.ts";
import { createPolicy, createResource, createResourceType } from "../../packages/core/src/indexer/index.ts";
import { addMeasures, Metricd } from "../../packages/core/src/measures/index.ts";
import { runJob } from "../../packages/core/src/measures/jobs/index.ts";
import { SHIPPED_POLICIES, SHIPPED_TYPES } from "../../packages/core/src/pipeline/store/shipped-types.ts";
import { archiveSamples } from "../../packages/core/src/samples/index.ts";

const STEP = 5 * MINUTE;
const GROUP_SIZE = 5;
const PROJECTS = 200;
const PERIODS = 3;
/** Polls before the first round: a day's measures, and an hour's samples. */
const [HISTORY, ARCHIVED] = [288, 12];

const admin = callerOf("admin", null, ["admin"]);
const POLICY = "ceilometer-low-rate";

const above = { comparison_operator: "gt", threshold: 80, evaluation_periods: PERIODS };
const memory = { ...above, granularity: 300, aggregation_method: "mean" };
const inGroup = ({ group }) => JSON.stringify({ and: [{ "=": { server_group: group } }, { "=": { ended_at: null } }] });

const ofVm = ({ id }) => ({
  type: "gnocchi_resources_threshold",
  rule: { ...memory, resource_type: "instance", resource_id: id, metric: "memory.usage" },
});

const ofGroup = (vm) => ({
  type: "gnocchi_aggregation_by_resources_threshold",
  rule: { ...memory, aggregation_method: "rate:mean", resource_type: "instance", query: inGroup(vm), metric: "cpu" },
});

const ofMetrics = ({ members }) => ({
  type: "gnocchi_aggregation_by_metrics_threshold",
  rule: { ...memory, metrics: members.map((vm) => vm.memory) },
});

const ofSamples = ({ id }) => ({
  type: "threshold",
  rule: { ...above, meter_name: "cpu_util", period: 300, query: [{ field: "resource_id", value: id }] },
});

const composite = (vm) => ({
  type: "composite",
  rule: { or: [ofVm(vm), ofGroup(vm)].map(({ type, rule }) => ({ type, ...rule })) },
});

const expression = (text) => ({ type: "aggregates_threshold", rule: { ...above, granularity: 300, ...text } });
const ofChart = (vm) => expression({ expression: `(metric ${vm.memory} max)` });
const ofRates = (vm) =>
  expression({ expression: "(* (persecond (metric cpu mean)) 300)", resource_type: "instance", query: inGroup(vm) });

/** Of the project's latest two alarms. */
const combination = (_, earlier) =>
  earlier.length < 2 ? undefined : { type: "combination", rule: { operator: "or", alarm_ids: earlier.slice(-2) } };

/** Of each 20 alarms. */
const MIX = [
  [ofVm, 8],
  [ofGroup, 4],
  [ofMetrics, 2],
  [ofSamples, 2],
  [composite, 1],
  [ofChart, 1],
  [ofRates, 1],
  [combination, 1],
].flatMap(([make, share]) => Array(share).fill(make));

async function createVms(core, count) {
  await createPolicy(
    core,
    admin,
    SHIPPED_POLICIES.find(({ name }) => name === POLICY),
  );
  await createResourceType(core, admin, SHIPPED_TYPES.get("instance"));
  const vms = [];
  for (let n = 0; n < count; n++) {
    const number = Math.floor(n / GROUP_SIZE);
    const [group, projectId] = [`stack-${number}`, `project-${(number >> 1) % PROJECTS}`];
    const { id, metrics } = await createResource(core, admin, {
      ...{ type: "instance", originalId: randomUUID(), projectId },
      attributes: { flavor_id: "small", display_name: `vm-${n}`, host: `compute-${n % 50}`, server_group: group },
      metrics: ["cpu", "memory.usage"].map((name) => ({ name, policyName: POLICY })),
    });
    const members = n % GROUP_SIZE === 0 ? [] : vms[n - 1].members;
    vms.push({
      id,
      group,
      projectId,
      members,
      cpu: metrics[0].id,
      memory: metrics[1].id,
      counter: 0,
      turnsBusy: number % 2 === 1,
    });
    members.push(vms[n]);
  }
  return vms;
}

/** Gives, by id, the VM that each watches, or the alarms that it combines. */
async function createAlarms(site, vms, count) {
  const [watched, turns] = [new Map(), new Map()];
  const byProject = new Map(vms.map(({ projectId }) => [projectId, []]));
  for (let n = 0; n < count; n++) {
    const make = MIX[n % MIX.length];
    // Each kind goes through every group before it comes to one again.
    const turn = turns.get(make) ?? 0;
    turns.set(make, turn + 1);
    const vm = vms[(turn * GROUP_SIZE + Math.floor((turn * GROUP_SIZE) / vms.length)) % vms.length];
    const earlier = byProject.get(vm.projectId);
    const { type, rule } = make(vm, earlier) ?? ofVm(vm);
    const hook = [`https://hooks.example.org/${vm.group}`];
    const alarm = { name: `alarm-${n}`, type, rule, okActions: hook, alarmActions: hook };
    const { id } = await createAlarm(site, callerOf("user", vm.projectId, ["member"]), alarm);
    watched.set(id, rule.alarm_ids ?? vm);
    if (!rule.alarm_ids) earlier.push(id);
  }
  return watched;
}

export async function openCloud({ folder, indexerUrl, alarms, vms: vmCount }) {
  let now = floorTo(systemClock(), STEP) - HISTORY * STEP + MINUTE;
  const quiet = () => {};
  const core = await openCore({
    indexerUrl,
    storageUrl: pathToFileURL(join(folder, "objects")).href,
    settings: {
      defaultAggregationMethods: ["mean"],
      maxBacklog: 1e8,
      cacheBytes: 256 << 20,
      metricdDelay: 0,
      nodeTimeout: 20 * SECOND,
    },
    log: { debug: quiet, info: quiet, warn: console.warn, error: console.error },
    clock: () => now,
  });
  const site = {
    core,
    actions: { allowedAddresses: [], sealer: new Sealer({ file: join(folder, "secrets.key") }) },
    spelling: V1_SPELLING,
    quotas: { project: -1, user: -1 },
    ingestionLag: 0,
  };
  const membership = new Membership(core, { id: "bench", roles: ["metricd", "alarms"], version: "0" });
  const metricd = new Metricd(core, { membership, workers: 1, runJob: async (job) => runJob(job) });
  const vms = await createVms(core, vmCount);
  let isBusy = false;

  /** The polls before are folded into blocks, and these stay in incoming. */
  async function poll(count) {
    while (await metricd.pass());
    const times = Array.from({ length: count }, (_, at) => now + (at + 1) * STEP - 30 * SECOND);
    now += count * STEP;
    const [measures, samples] = [[], []];
    for (const [n, vm] of vms.entries()) {
      const loads = times.map((_, at) => (isBusy && vm.turnsBusy ? 85 : 20) + ((n + at * 7) % 100) / 10);
      measures.push({ metric: { id: vm.memory }, times, values: loads });
      measures.push({ metric: { id: vm.cpu }, times, values: loads.map((load) => (vm.counter += load)) });
      const stream = { name: "cpu_util", type: "gauge", unit: "%", source: "openstack", resource_metadata: {} };
      const owners = { resource_id: vm.id, project_id: vm.projectId, user_id: "user" };
      for (let at = Math.max(count - ARCHIVED, 0); at < count; at++) {
        samples.push({ ...stream, ...owners, message_id: randomUUID(), timestamp: times[at], volume: loads[at] });
      }
    }
    await addMeasures(core, admin, measures);
    await core.database.transaction((tx) => archiveSamples(tx, samples, now));
  }

  await poll(HISTORY - 1);
  await poll(1);
  const watched = await createAlarms(site, vms, alarms);
  const evaluator = new Evaluator(site, { membership, interval: MINUTE, historyTimeToLive: null });
  let states = new Map([...watched.keys()].map((id) => [id, "insufficient data"]));
  let [transitions, evaluations] = [0, 0];

  return {
    evaluate: () => evaluator.round(),
    poll({ busy }) {
      isBusy = busy;
      return poll(PERIODS + 1);
    },
    /** Throws unless the last round judged every alarm rightly, and recorded and queued each transition once. */
    async check() {
      const { alarm, alarmChange, delivery } = core.database.queries;
      const before = states;
      states = new Map(
        (await alarm.findMany({ select: { id: true, state: true } })).map(({ id, state }) => [id, state]),
      );
      for (const [id, subject] of watched) {
        // A combination may have seen its alarms before this round or after.
        const right = Array.isArray(subject)
          ? subject.flatMap((part) => [before.get(part), states.get(part)])
          : [isBusy && subject.turnsBusy ? "alarm" : "ok"];
        if (!right.includes(states.get(id))) throw new Error(`The alarm ${id} is in ${states.get(id)}, not ${right}`);
      }
      const moved = [...states].filter(([id, state]) => state !== before.get(id)).length;
      transitions += moved;
      evaluations += alarms;
      const found = [
        await alarmChange.count({ where: { type: "state transition" } }),
        await delivery.count(),
        core.flow.stage("alarms").passed,
      ];
      const wanted = [transitions, transitions, evaluations];
      if (found.join() !== wanted.join())
        throw new Error(`Transitions, deliveries and evaluations: ${found}, not ${wanted}`);
      return { alarms, transitions: moved };
    },
    close: () => closeCore(core),
  };
}
