import { expect, test } from "vitest";
import { admin, describeDialects, emptySite } from "../../../test/fixtures.ts";
import { ann, startedCore } from "../../../test/indexer.ts";
import { DAY, HOUR, MINUTE, parseInput, SECOND } from "../../index.ts";
import * as indexer from "../index.ts";
import { resolveMethods } from "./maths.ts";
import { policyItemSchema } from "./schemas.ts";

const namesOf = (rows) => rows.map((row) => row.name);

test.each([
  [{ granularity: MINUTE, points: 20 }, MINUTE, 20],
  [{ granularity: 7 * SECOND, timespan: HOUR }, 7 * SECOND, 514],
  [{ points: 1000, timespan: HOUR }, 3_600_000, 1000],
  [{ granularity: MINUTE, points: 60, timespan: HOUR }, MINUTE, 60],
  [{ granularity: MINUTE }, MINUTE, null],
])("the item %j is completed", (item, granularity, points) => {
  expect(parseInput(policyItemSchema, item)).toEqual({ granularity, points });
});

test.each([
  [{ points: 5 }, "At least two of"],
  [{ granularity: MINUTE, points: 61, timespan: HOUR }, "timespan ≠ granularity × points"],
  [{ granularity: DAY, timespan: HOUR }, "shorter than the granularity"],
  [{ points: 2 * SECOND, timespan: SECOND }, "less than a microsecond"],
  [{ granularity: DAY, points: 1e9 }, "285 years"],
])("the item %j is refused", (item, message) => {
  expect(() => parseInput(policyItemSchema, item)).toThrow(message);
});

test("methods start from the defaults only when none is named", () => {
  const defaults = ["mean", "max"];
  expect(resolveMethods([], defaults)).toEqual(defaults);
  expect(resolveMethods(["+last", "-max"], defaults)).toEqual(["mean", "last"]);
  expect(resolveMethods(["sum", "sum", "+min"], defaults)).toEqual(["sum", "min"]);
  expect(resolveMethods(["*", "-std"], defaults)).toHaveLength(2 * (9 + 99) - 1);
});

test("the size is eight bytes for each point and method, and unknown without a limit", () => {
  const year = { granularity: MINUTE, points: 525_600 };
  const estimate = (definition) => indexer.estimatePolicySize({ definition, aggregationMethods: ["min", "max"] });
  expect(estimate([year])).toEqual({ points: 525_600, bytes: 2 * 4_204_800 });
  expect(estimate([year, { granularity: DAY, points: null }])).toBeNull();
});

describeDialects("policies and rules", (dialect) => {
  test("defaults are installed once, even by starts that race, and stay deleted", async () => {
    const core = await emptySite(dialect).open();
    const start = () => indexer.installDefaults(core, { defaultPolicies: true });
    await Promise.all([start(), start(), start()]);
    expect(namesOf(await indexer.listPolicies(core, ann))).toEqual(["bool", "high", "low", "medium"]);
    expect(await indexer.winningRule(core, ann, "any")).toMatchObject({ name: "default", policyName: "low" });

    await indexer.deletePolicy(core, admin, "bool");
    await indexer.deleteRule(core, admin, "default");
    await start();
    expect(namesOf(await indexer.listPolicies(core, ann))).toEqual(["high", "low", "medium"]);
    expect(await indexer.listRules(core, ann)).toEqual([]);
  });

  test("without default policies there is only the generic type", async () => {
    const core = await emptySite(dialect).open();
    await indexer.installDefaults(core, { defaultPolicies: false });
    expect(await indexer.listPolicies(core, admin)).toEqual([]);
    expect(namesOf(await indexer.listResourceTypes(core, admin))).toEqual(["generic"]);
  });

  test("a policy's retention changes, and its granularities don't", async () => {
    const { core } = await startedCore(dialect);
    const change = (input) => indexer.updatePolicy(core, admin, "low", input);
    await change({ definition: [{ granularity: 5 * MINUTE, timespan: DAY }], rawRetention: 9 * DAY });
    expect(await change({ backWindow: 3 })).toMatchObject({
      definition: [{ granularity: 5 * MINUTE, points: 288 }],
      rawRetention: 9 * DAY,
      backWindow: 3,
    });
    await expect(change({ definition: [{ granularity: HOUR }] })).rejects.toThrow("300.0 granularity interval");
    await expect(change({ aggregationMethods: ["sum"] })).rejects.toMatchObject({ kind: "invalid" });
  });

  test("names are unique, references hold, and only administrators write", async () => {
    const { core } = await startedCore(dialect);
    const policy = { name: "low", definition: [{ granularity: HOUR }] };
    const rule = { name: "disks", metricPattern: "disk.*", policyName: "high" };
    await expect(indexer.createPolicy(core, admin, policy)).rejects.toThrow("Archive policy low already exists");
    await expect(indexer.createRule(core, admin, { ...rule, policyName: "no" })).rejects.toThrow("no does not exist");
    await indexer.createRule(core, admin, rule);
    await expect(indexer.deletePolicy(core, admin, "high")).rejects.toThrow("still in use");
    await expect(indexer.renameRule(core, admin, "disks", "default")).rejects.toThrow("default already exists");
    await indexer.renameRule(core, admin, "disks", "drives");
    expect(namesOf(await indexer.listRules(core, ann))).toEqual(["drives", "default"]);

    for (const attempt of [
      () => indexer.createPolicy(core, ann, { ...policy, name: "mine" }),
      () => indexer.updatePolicy(core, ann, "low", {}),
      () => indexer.deletePolicy(core, ann, "bool"),
      () => indexer.createRule(core, ann, rule),
      () => indexer.renameRule(core, ann, "drives", "mine"),
      () => indexer.deleteRule(core, ann, "drives"),
    ]) {
      await expect(attempt()).rejects.toMatchObject({ kind: "forbidden" });
    }
  });
});
