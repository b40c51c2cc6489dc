import { RULE_SCHEMAS } from "@orzo/core/alarms/schemas";
import { expect, test } from "vitest";
import { fieldFor } from "./draft.ts";
import { draftOfRule, ruleOfDraft } from "./rule-draft.ts";

const [ONE, OTHER] = ["1", "2"].map((digit) => `${digit.repeat(8)}-1111-4111-a111-111111111111`);
const reading = { threshold: 0, granularity: 90, aggregation_method: "rate:mean", comparison_operator: "le" };
const query = [{ field: "size", op: "gt", value: "2", type: "integer" }];
const ofResource = { ...reading, metric: "cpu", resource_type: "instance", resource_id: "vm-1" };
const ofSamples = { meter_name: "cpu", threshold: -1.5, period: 600, query, statistic: "max", exclude_outliers: true };

test.each([
  ["threshold", ofSamples],
  ["gnocchi_resources_threshold", ofResource],
  ["gnocchi_aggregation_by_metrics_threshold", { ...reading, metrics: [ONE, OTHER], evaluation_periods: 3 }],
  ["gnocchi_aggregation_by_resources_threshold", { ...reading, metric: "cpu", resource_type: "host", query: "{}" }],
  ["aggregates_threshold", { threshold: 1e21, expression: `(metric ${ONE} mean)` }],
  [
    "aggregates_threshold",
    { threshold: 1, expression: "(metric a max)", resource_type: "vm", groupby: ["id", "host"] },
  ],
  ["combination", { operator: "and", alarm_ids: [ONE, OTHER] }],
  ["event", { event_type: "a.*", query, reset_after: 61, reset_on: { event_type: "b", query }, all_projects: true }],
  [
    "composite",
    { and: [{ type: "threshold", ...ofSamples }, { or: [{ type: "gnocchi_resources_threshold", ...ofResource }] }] },
  ],
])("a %s rule that is opened and saved is unchanged", (type, given) => {
  const rule = RULE_SCHEMAS[type].parse(given);
  expect(RULE_SCHEMAS[type].parse(ruleOfDraft(draftOfRule(type, rule)))).toEqual(rule);
});

test.each([null, 5, "text", [], { metrics: 1, query: {}, or: 2, granularity: "x" }])(
  "%j gives a blank rule",
  (given) => {
    expect(draftOfRule("event", given)).toEqual(draftOfRule("event"));
  },
);

test.each([
  ["rule.or.1.and.0.period", "rule.parts.1.parts.0.granularity"],
  ["rule.reset_on.query.0.field", "rule.reset_on.terms.0.field"],
  ["rule.query", "rule.query"],
  ["okActions.2", "okActions.2.url"],
])("a fault at %s shows at %s", (path, field) => expect(fieldFor(path)).toBe(field));
