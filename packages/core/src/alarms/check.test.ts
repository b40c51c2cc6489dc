import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { alice, bob, joined, ofExpression, ofMetrics, ofTeam, ofVm, openCloud } from "../../test/alarms.ts";
import { admin } from "../../test/fixtures.ts";
import { createMetric, deleteResource } from "../indexer/index.ts";
import { listAlarms, updateAlarm } from "./index.ts";

const nested = (depth, leaf) => (depth === 0 ? leaf : { and: [nested(depth - 1, leaf)] });

test("an alarm that cannot fire is refused, with its field and cause", async () => {
  const { core, site, make, newVm } = await openCloud();
  const [vm, his] = [await newVm(), await newVm([], { projectId: "b" })];
  await createMetric(core, admin, { resourceId: his.id, name: "his.plan", policyName: "five" });
  const hisAlarm = await make("event", {}, {}, bob);
  const samples = (...query) => ["threshold", { meter_name: "cpu", threshold: 1, query }];
  const leaf = { type: "threshold", meter_name: "cpu", threshold: 1 };
  const timed = (more) => [
    "event",
    {},
    { timeConstraints: [{ name: "n", start: "0 9 * * *", duration: 60, ...more }] },
  ];
  const refusals = [
    [ofVm(vm, { granularity: 60 }), "rule.granularity: The metric cpu has no granularity of 60 s, only 300 s"],
    [ofTeam("web", { granularity: 60 }), "rule.granularity: The metric cpu has no granularity of 60 s, only 300 s"],
    [joined("or", ofVm(vm), ofMetrics([vm], { granularity: 60 })), "rule.or.1.granularity: The metric cpu has no"],
    [
      ofVm(vm, { aggregation_method: "sum" }),
      /^rule.aggregation_method: The metric cpu has no method sum, only m\w+, m\w+$/,
    ],
    [ofVm(vm, { aggregation_method: "avg" }), "rule.aggregation_method: must be an aggregation method"],
    [ofTeam("web", { aggregation_method: "last" }), "rule.aggregation_method: A group's method is one of mean, median"],
    [ofVm(vm, { metric: "cpus" }), "rule.metric: The resource has no metric cpus, only cpu"],
    [ofVm(vm, { metric: "his.plan" }), "rule.metric: The resource has no metric his.plan"],
    [ofVm(his), `rule.resource_id: There is no resource ${his.id} of the type vm`],
    [ofMetrics([vm, his]), `rule.metrics: Unknown metrics: ${his.metric.id}`],
    [ofExpression(`(metric ${his.metric.id} mean)`), "rule.expression: Unknown metrics"],
    [ofExpression(`(metric ${vm.metric.id} sum)`), "rule.expression: The metric cpu has no method sum"],
    [ofExpression("(metric cpu mean)"), "rule.expression: 'cpu' is not a metric's id"],
    [ofExpression("(metric cpu"), "rule.expression: "],
    [
      ofExpression(`(resample mean Y (metric ${vm.metric.id} mean))`),
      "rule.expression: A rule may read 100000 buckets",
    ],
    [
      ofExpression("(metric cpu mean)", { resource_type: "vm", groupby: ["tam"] }),
      "rule.groupby: Resource type vm has no tam",
    ],
    [ofTeam("web", { resource_type: "vms" }), "rule.resource_type: Resource type vms"],
    [ofTeam("web", { query: '{"=": {"tam": "x"}}' }), "rule.query: Resource type vm has no tam attribute"],
    [ofTeam("web", { query: '{"=": ' }), "rule.query: This is not JSON"],
    [ofTeam("web", { query: '{"is": {"team": "x"}}' }), "rule.query: "],
    [ofVm(vm, { threshold: "high" }), "rule.threshold: "],
    [ofVm(vm, { evaluation_periods: 0 }), "rule.evaluation_periods: "],
    [samples({ field: "timestamp", value: "x" }), "rule.query.0.field: A sample's field is one of"],
    [samples({ field: "project", value: "b" }), "rule.query.0: Not Authorized to access project b"],
    [samples({ field: "metadata.n", value: "x", type: "integer" }), "rule.query.0.value: Unable to convert"],
    [["composite", nested(9, leaf)], "rule: has over 8 levels of nesting"],
    [["composite", { or: Array(51).fill(leaf) }], "rule: has over 50 rules"],
    [["composite", { or: [{ ...leaf, type: "event" }] }], "rule.or.0.type: must be one of threshold"],
    [["composite", { or: [] }], "rule.or: must be a list of rules"],
    [["composite", leaf], 'rule: must have one key, "and" or "or"'],
    [["combination", { alarm_ids: [hisAlarm.id, randomUUID()] }], `rule.alarm_ids: Alarm ${hisAlarm.id} not found`],
    [["event", { query: [{ field: "state", value: "error" }] }], "rule.query.0.field: An event's field is"],
    [["event", { all_projects: true }], "rule.all_projects: Only an administrator"],
    [["prometheus", {}], "type: must be one of threshold"],
    [timed({ start: "0 25 * * *" }), "timeConstraints.0.start: is not a cron schedule"],
    [timed({ start: "2026-01-01T00:00:00" }), "timeConstraints.0.start: is not a cron schedule"],
    [timed({ start: "0 0 30 2 *" }), "timeConstraints.0.start: names a day that never comes"],
    [timed({ timezone: "Mars/Olympus" }), "timeConstraints.0.timezone: is not a time zone"],
  ];
  for (const [alarm, message] of refusals) await expect.soft(make(...alarm)).rejects.toThrow(message);
  expect(await listAlarms(site, alice)).toEqual([]);
});

test("a rule may come before its resources, and outlive them", async () => {
  const { core, site, make, newVm } = await openCloud();
  const query = '{"=": {"server_group": "stack"}}';
  await make(...ofTeam("", { resource_type: "instance", query, aggregation_method: "rate:mean" }));
  const vm = await newVm();
  await make(...ofVm(vm, { metric: "memory.usage" }));
  const { id, rule } = await make(...ofVm(vm));
  await deleteResource(core, admin, { id: vm.id });
  expect(await updateAlarm(site, alice, { id, rule, enabled: false })).toMatchObject({ enabled: false });
  await expect(updateAlarm(site, alice, { id, rule: { ...rule, threshold: 6 } })).rejects.toThrow("no resource");
});
