import { randomUUID } from "node:crypto";
import { V1_SPELLING } from "../../../apps/server/src/node/alarms.ts";
import { Sealer } from "../src/access/index.ts";
import { createAlarm, Evaluator, getAlarm } from "../src/alarms/index.ts";
import { callerOf, MINUTE } from "../src/index.ts";
import { createPolicy, createResource, createResourceType } from "../src/indexer/index.ts";
import { admin, emptySite } from "./fixtures.ts";
import { write } from "./measures.ts";

export const alice = callerOf("alice", "a", ["member"]);
export const rita = callerOf("rita", "a", ["reader"]);
export const bob = callerOf("bob", "b", ["member"]);
export const root = callerOf("root", "operations", ["admin"]);

export const sealer = new Sealer({ key: "the key of the alarms' tests, 32 long", file: "" });

export const STEP = 5 * MINUTE;

const LOGGED = { okActions: ["log://"], alarmActions: ["log://"], insufficientDataActions: ["log://"] };

export const alarmSiteOn = (core) => ({
  core,
  actions: { allowedAddresses: [], sealer },
  spelling: V1_SPELLING,
  quotas: { project: -1, user: -1 },
  ingestionLag: 0,
});

export const evaluatorOn = (site, options) =>
  new Evaluator(site, {
    membership: { owns: () => true, refresh: async () => {} },
    interval: MINUTE,
    historyTimeToLive: null,
    ...options,
  });

/** `world.now` is the clock, which stands at the start of a bucket. */
export async function openAlarms(dialect, world = emptySite(dialect), given = undefined) {
  const core = given ?? (await world.open());
  const site = alarmSiteOn(core);
  const evaluator = evaluatorOn(site);
  return {
    ...{ world, core, site },
    /** Alice's, and every state's action is to log. */
    make: (type, rule, more = {}, caller = alice) =>
      createAlarm(site, caller, { name: type, type, rule, ...LOGGED, ...more }),
    now: ({ id }) => getAlarm(site, admin, { id }),
    /** Runs a round, and gives these alarms as they are then. */
    async evaluate(...alarms) {
      await evaluator.round();
      return Promise.all(alarms.map(({ id }) => getAlarm(site, admin, { id })));
    },
    /** The payloads that were queued since the last call, which then count as delivered. */
    async told() {
      const where = { status: "pending" };
      const rows = await core.database.queries.delivery.findMany({ where, orderBy: { id: "asc" } });
      await core.database.transaction((tx) => tx.delivery.updateMany({ where, data: { status: "delivered" } }));
      return rows.map(({ payload }) => JSON.parse(payload));
    },
    counts: () => core.flow.counts().find(({ stage }) => stage === "alarms"),
  };
}

/** With a resource type "vm", whose metric "cpu" is kept at 300 s. */
export async function openCloud(dialect) {
  const alarms = await openAlarms(dialect);
  const { core, world } = alarms;
  const definition = [{ granularity: STEP, points: 1000 }];
  await createPolicy(core, admin, { name: "five", definition, aggregationMethods: ["mean", "max"] });
  await createResourceType(core, admin, { name: "vm", attributes: { team: { type: "string", required: false } } });

  async function newVm(values = [], { projectId = "a", team = "web", originalId = randomUUID() } = {}) {
    const metrics = [{ name: "cpu", policyName: "five", unit: "%" }];
    const made = await createResource(core, admin, {
      type: "vm",
      originalId,
      projectId,
      attributes: { team },
      metrics,
    });
    const vm = {
      id: made.id,
      metric: made.metrics[0],
      /** Into the buckets that have just ended. */
      measure: (...last) =>
        write(
          core,
          vm.metric,
          last.map((value, at) => [world.now - (last.length - at) * STEP, value]),
        ),
    };
    if (values.length > 0) await vm.measure(...values);
    return vm;
  }
  return { ...alarms, newVm };
}

const ABOVE_FIVE = { granularity: 300, comparison_operator: "ge", threshold: 5 };
const OF_CPU = { ...ABOVE_FIVE, aggregation_method: "mean", resource_type: "vm", metric: "cpu" };

/** Each gives a type and a rule, which by default fires at a mean of 5 or more. */
export const ofVm = (vm, more) => ["gnocchi_resources_threshold", { ...OF_CPU, resource_id: vm.id, ...more }];

export const ofTeam = (team, more) => [
  "gnocchi_aggregation_by_resources_threshold",
  { ...OF_CPU, query: JSON.stringify({ "=": { team } }), ...more },
];

export const ofMetrics = (vms, more) => [
  "gnocchi_aggregation_by_metrics_threshold",
  { ...ABOVE_FIVE, aggregation_method: "mean", metrics: vms.map(({ metric }) => metric.id), ...more },
];

export const ofExpression = (expression, more) => ["aggregates_threshold", { ...ABOVE_FIVE, expression, ...more }];

export const joined = (join, ...rules) => ["composite", { [join]: rules.map(([type, rule]) => ({ type, ...rule })) }];

export const statesOf = (alarms) => alarms.map(({ state }) => state);
export const movesOf = (payloads) => payloads.map(({ previous, current }) => `${previous} > ${current}`);
