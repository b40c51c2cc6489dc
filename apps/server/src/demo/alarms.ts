import { ceilTo, DAY, MINUTE, type Micros } from "@orzo/core";
import {
  type AlarmSite,
  createAlarm,
  createSilence,
  Evaluator,
  listAlarmHistory,
  type NewAlarm,
} from "@orzo/core/alarms";
import { uuidOf } from "./chance.ts";
import { simulatorCaller } from "./simulator.ts";

/** Between the evaluations of the day before the first start. A whole number of the rules' periods. */
const REPLAY_STEP = 30 * MINUTE;

const LOGGED = { alarmActions: ["log://"], okActions: ["log://"] };

const ownedBy = (projectId: string) => ({ projectId, userId: `${projectId}-deploy` });

const above = (threshold: number, evaluation_periods = 2) =>
  ({ comparison_operator: "gt", threshold, evaluation_periods, granularity: 300 }) as const;

const cpuOf = (vm: string, threshold: number) => ({
  metric: "cpu_util",
  resource_type: "instance",
  resource_id: uuidOf(`instance ${vm}`),
  aggregation_method: "mean",
  ...above(threshold),
});

const cpuOfGroup = (group: string, aggregation_method: string, threshold: number) => ({
  metric: "cpu_util",
  resource_type: "instance",
  query: `server_group = "${group}"`,
  aggregation_method,
  ...above(threshold),
});

const WEB_IS_BUSY: NewAlarm = {
  name: "Web servers are busy",
  description: "Time to add a server to the group.",
  type: "gnocchi_aggregation_by_resources_threshold",
  rule: cpuOfGroup("web", "mean", 42),
  severity: "moderate",
  ...ownedBy("storefront"),
  ...LOGGED,
};

const DATABASE_IS_BUSY: NewAlarm = {
  name: "Orders database is busy",
  type: "gnocchi_resources_threshold",
  rule: cpuOf("orders-db-1", 34),
  severity: "moderate",
  ...ownedBy("storefront"),
};

const VOLUMES_ARE_LARGE: NewAlarm = {
  name: "Analytics' volumes exceed 1,500 GB",
  type: "aggregates_threshold",
  rule: { expression: "(aggregate sum (metric volume.size max))", resource_type: "volume", ...above(1500, 1) },
  ...ownedBy("analytics"),
  ...LOGGED,
};

const OTHERS: NewAlarm[] = [
  {
    name: "A project is over its vCPU budget",
    description: "Each project has agreed to use 20 vCPUs at most.",
    type: "aggregates_threshold",
    rule: {
      expression: "(aggregate sum (metric vcpus max))",
      resource_type: "instance",
      groupby: ["project_id"],
      ...above(20, 1),
    },
    severity: "critical",
    ...LOGGED,
  },
  {
    name: "Web servers are idle",
    description: "Time to take a server out of the group.",
    type: "gnocchi_aggregation_by_resources_threshold",
    rule: { ...cpuOfGroup("web", "mean", 24), comparison_operator: "lt" },
    ...ownedBy("storefront"),
  },
  {
    name: "ETL runs in office hours",
    type: "gnocchi_aggregation_by_resources_threshold",
    rule: cpuOfGroup("etl", "max", 60),
    timeConstraints: [{ name: "Office hours", start: "0 8 * * *", duration: 36_000, timezone: "Europe/Paris" }],
    ...ownedBy("analytics"),
  },
  {
    name: "Payments are under load",
    type: "composite",
    rule: {
      or: [
        { type: "gnocchi_aggregation_by_resources_threshold", ...cpuOfGroup("gateway", "max", 55) },
        { type: "gnocchi_resources_threshold", ...cpuOf("ledger-db-1", 38) },
      ],
    },
    severity: "critical",
    ...ownedBy("payments"),
    ...LOGGED,
  },
  {
    name: "Images are downloaded heavily",
    type: "threshold",
    rule: { meter_name: "image.download", statistic: "sum", period: 3600, comparison_operator: "gt", threshold: 35e9 },
  },
  {
    name: "Search servers are busy",
    description: "Ready for a group that has no servers yet.",
    type: "gnocchi_aggregation_by_resources_threshold",
    rule: cpuOfGroup("search", "mean", 70),
    ...ownedBy("storefront"),
  },
  {
    name: "An image was changed",
    type: "event",
    rule: { event_type: "image.update", all_projects: true, reset_after: 600 },
    state: "ok",
  },
];

/** Sets the alarms up as of a day ago, and has the evaluator go through that day's measures, so their history is true. */
export async function createDemoAlarms(site: AlarmSite): Promise<void> {
  if ((await listAlarmHistory(site, simulatorCaller, { limit: 1 })).length > 0) return;
  const now = site.core.clock();
  let time: Micros = ceilTo(now - DAY, REPLAY_STEP);
  const past = { ...site, core: { ...site.core, clock: () => time } };
  const create = async (alarm: NewAlarm) => (await createAlarm(past, simulatorCaller, alarm)).id;

  await create({
    name: "Storefront is at its peak",
    type: "combination",
    rule: { operator: "and", alarm_ids: [await create(WEB_IS_BUSY), await create(DATABASE_IS_BUSY)] },
    severity: "critical",
    ...ownedBy("storefront"),
  });
  const match = { alarmId: await create(VOLUMES_ARE_LARGE) };
  for (const alarm of OTHERS) await create(alarm);

  const membership = { owns: () => true, refresh: async () => {} };
  const evaluator = new Evaluator(past, { membership, interval: REPLAY_STEP, historyTimeToLive: null });
  for (; time < now; time += REPLAY_STEP) await evaluator.round();
  await createSilence(site, simulatorCaller, { match, comment: "A larger budget is agreed", endsAt: now + 14 * DAY });
}
