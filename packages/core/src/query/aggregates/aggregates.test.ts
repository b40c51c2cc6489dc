import { describe, expect, test } from "vitest";
import { admin, describeDialects } from "../../../test/fixtures.ts";
import { ann, bob, startedCore } from "../../../test/indexer.ts";
import { at } from "../../../test/measures.ts";
import { HOUR, MINUTE } from "../../base/index.ts";
import { assertResource, createMetric, createPolicy, createResourceType, resourceIdFor } from "../../indexer/index.ts";
import { addMeasures } from "../../measures/index.ts";
import { readAggregates } from "../index.ts";

const TEN = at("2026-01-15T10:00:00");
const STEP = 5 * MINUTE;
const _ = undefined;

async function cloud(dialect = "sqlite") {
  const { core } = await startedCore(dialect);
  const definition = [STEP, HOUR].map((granularity) => ({ granularity, points: 100_000 }));
  await createPolicy(core, admin, { name: "p", definition });
  await createResourceType(core, admin, { name: "vm", attributes: { flavor: { type: "string", required: false } } });
  const change = (originalId, time, state) =>
    assertResource(core, admin, { type: "vm", originalId, at: time, ...state });
  /** Each metric has a value for each step from 10:00, or none. */
  async function vm(originalId, metrics, state = {}, time = TEN - HOUR) {
    await change(originalId, time, state);
    const resourceId = resourceIdFor(originalId, admin.creator);
    for (const [name, cells] of Object.entries(metrics)) {
      const { id } = await createMetric(core, admin, { name, resourceId, policyName: "p" });
      const times = cells.flatMap((value, step) => (value === undefined ? [] : TEN + step * STEP));
      await addMeasures(core, admin, [{ metric: { id }, times, values: cells.filter((value) => value !== undefined) }]);
    }
  }
  const ask = async (expression, { caller = admin, resources, ...options } = {}) => {
    const request = { expression, granularity: STEP, resources: { type: "vm", ...resources }, ...options };
    return (await readAggregates(core, caller, request)).groups;
  };
  return { core, vm, change, ask };
}

/** As the cases are written: a value for each step from 10:00, or none. */
function cellsOf({ measures: [{ times, values }] }) {
  const cells = [];
  for (const [row, time] of times.entries()) cells[(time - TEN) / STEP] = values[row];
  return Array.from(cells);
}

const valuesByKey = (groups) =>
  groups.map(({ key, series }) => [...Object.values(key), ...series[0].measures[0].values]);

describe("expressions", () => {
  const METRICS = {
    reset: [100, 160, 220, 30, 90],
    "grow.a": [1000, 1060, 1120, 1180],
    "grow.b": [_, _, 10, 70],
    odd: [10, 30],
    gaps: [_, 1, _, 4, _],
    full: [5, 5, 5, 5, 5],
    rare: [0, _, _, 900],
  };
  const WITH_GAPS = "(metric (gaps mean) (full mean))";

  const CASES = [
    // A counter's reset, and a VM that joins a group.
    ["(increase (metric reset mean))", {}, [_, 60, 60, 30, 60]],
    ["(increase (* 1 (metric reset mean)))", {}, [_, 60, 60, 30, 60]],
    ["(increase (metric reset mean))", { start: TEN + 3 * STEP }, [_, _, _, 30, 60]],
    ["(increase (metric reset max))", { granularity: HOUR }, [210]],
    ["(metric reset increase)", { granularity: HOUR }, [210]],
    ["(rateofchange (metric reset mean))", {}, [_, 60, 60, -190, 60]],
    ["(aggregate mean (increase (metric grow.* mean)))", {}, [_, 60, 60, 60]],
    ["(aggregate rate:mean (metric grow.* mean))", {}, [_, 60, -495, 60]],
    ["(aggregate sum (increase (metric grow.* mean)))", { fill: "full_bfill" }, [_, 60, 60, 120]],
    ["(persecond (metric reset mean))", {}, [_, 0.2, 0.2, 0.1, 0.2]],
    ["(persecond (metric rare mean))", {}, [_, _, _, 1]],
    ["(persecond (abs (metric (rare mean) (odd mean))))", {}, [_, _, _, 1], [_, 20 / 300]],
    ["(rateofchangesec (metric rare mean))", {}, [_, _, _, 1]],
    // Odd arithmetic.
    ["(/ (metric odd mean) 0)", {}, []],
    ["(/ (metric odd mean) 0)", { fill: "null" }, [Infinity, Infinity]],
    ["(> (metric odd mean) 20)", {}, [0, 1]],
    ["(+ (> (metric odd mean) 5) (> (metric odd mean) 20))", {}, [1, 2]],
    ["(% (metric odd mean) -7)", {}, [-4, -5]],
    ["(max (metric odd mean) 20)", {}, [20, 30]],
    ["(max (metric gaps mean) (metric odd mean))", {}, [10, 30, _, 4]],
    ["(max (metric odd mean) (rateofchange (metric reset mean)))", {}, [10, 60, 60, -190, 60]],
    ["(max (metric absent mean) (metric odd mean))", {}, [10, 30]],
    ["(+ (metric absent mean) (metric odd mean))", {}],
    ["(- (metric grow.? mean) (metric full mean))", {}, [995, 1055, 1115, 1175], [_, _, 5, 65]],
    // Fills.
    [WITH_GAPS, { fill: 0 }, [0, 1, 0, 4, 0], METRICS.full],
    [WITH_GAPS, { fill: "null" }, [NaN, 1, NaN, 4, NaN], METRICS.full],
    [WITH_GAPS, { fill: "ffill" }, [NaN, 1, 1, 4, 4], METRICS.full],
    [WITH_GAPS, { fill: "bfill" }, [1, 1, 4, 4, NaN], METRICS.full],
    [WITH_GAPS, { fill: "full_ffill" }, [1, 1, 1, 4, 4], METRICS.full],
    [WITH_GAPS, { fill: "full_bfill" }, [1, 1, 4, 4, 4], METRICS.full],
    [WITH_GAPS, { neededOverlap: 60 }, [_, 1, NaN, 4], [_, 5, 5, 5]],
    // Resampling and ranking.
    ["(resample first 10m (metric reset mean))", {}, [100, _, 220, _, 90]],
    ["(resample last 10m (metric reset mean))", {}, [160, _, 30, _, 90]],
    ["(resample 25pct 1h (metric reset mean))", {}, [90]],
    ["(resample var 10m (metric odd mean))", {}, [expect.closeTo(200)]],
    ["(topk 2 (metric * mean))", {}, METRICS["grow.a"], METRICS.rare],
    ["(bottomk 1 (metric [!g]* mean))", {}, METRICS.full],
    ["(topk 9 (metric gr*[b] mean))", {}, METRICS["grow.b"]],
  ];

  test("give these series", async () => {
    const { vm, ask } = await cloud();
    await vm("one", METRICS);
    for (const [expression, options, ...expected] of CASES) {
      const [{ series }] = await ask(expression, options);
      expect.soft(series.map(cellsOf), `${expression} ${JSON.stringify(options)}`).toEqual(expected);
    }
  });

  test("are refused with the cause", async () => {
    const { vm, ask } = await cloud();
    await vm("one", METRICS);
    for (const [expression, options, message] of [
      [WITH_GAPS, { neededOverlap: 70 }, "Less than 70.000000% of datapoints overlap in this timespan (66.67%)"],
      ["(metric (odd mean) (grow.b mean))", { neededOverlap: 1 }, "No overlap"],
      ["(rolling sum 3 (metric odd mean))", {}, "Rolling window '3' is greater than serie length '2'"],
      ["(+ (metric grow.* mean) (metric g* mean))", {}, "Can't pair 2 series with 3 series"],
      ["(+ (metric odd mean) (rateofchange (metric odd mean)))", {}, "different timestamps"],
      ["(+ (metric odd mean) (resample sum 1h (metric odd mean)))", {}, "different granularity"],
      ["(metric odd median)", {}, "does not keep the method median"],
      ["(metric odd mean)", { granularity: MINUTE }, "Granularities are missing"],
      ["(metric odd mean)", { resources: { groupBy: ["metrics"] } }, "no metrics attribute to group by"],
      ["(metric ODD* mean)", {}, "No resource found has a metric ODD*"],
      [["metric", ["\0", "mean"], ["\0*", "mean"]], {}, "No resource found has a metric"],
      [`(metric ${Array.from({ length: 101 }, (_, n) => `(m${n} mean)`).join("")})`, {}, "100 metric names"],
    ]) {
      await expect.soft(ask(expression, options)).rejects.toThrow(message);
    }
  });

  test("are refused when the grid or the answer would be too large", async () => {
    const { core, vm, ask } = await cloud();
    await vm("one", Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`m${n}`, [n]])));
    const times = Array.from({ length: 60_000 }, (_, n) => TEN - n * STEP);
    const metric = { resourceId: resourceIdFor("one", admin.creator), name: "m0" };
    await addMeasures(core, admin, [{ metric, times, values: times }]);
    await expect(ask("(metric * mean)", { fill: 0 })).rejects.toThrow("over 2000000 points");
    const patterns = Array.from({ length: 50 }, (_, n) => [`m${"*".repeat(n + 1)}`, "mean"]);
    await expect(ask(["aggregate", "sum", ["metric", ...patterns]])).rejects.toThrow("over 100000000 values");
  });
});

describeDialects("groups", (dialect) => {
  const SUM = "(aggregate sum (metric size mean))";
  const flavor = (name) => ({ attributes: { flavor: name } });
  const hourly = (groupBy, options) => ({ granularity: HOUR, resources: { groupBy, useHistory: true }, ...options });

  test("leave out resources without the metric, and are missing only if none has it", async () => {
    const { vm, ask } = await cloud(dialect);
    await vm("a", { size: [1] });
    await vm("b", { size: [2] }, flavor("small"));
    await vm("c", { other: [3] }, flavor("large"));
    expect(await ask(SUM, { resources: { groupBy: ["id"] } })).toHaveLength(2);
    expect(valuesByKey(await ask(SUM, { resources: { groupBy: ["attributes.flavor"] } }))).toEqual([
      ["small", 2],
      [null, 1],
    ]);
    const filter = { op: "=", field: "attributes.flavor", value: "large" };
    await expect(ask(SUM, { resources: { filter, groupBy: ["id"] } })).rejects.toMatchObject({ kind: "not-found" });
  });

  test("share an hour between the flavors before and after a resize, even one that is heard of late", async () => {
    const { vm, change, ask } = await cloud(dialect);
    await vm("a", { size: [1] }, flavor("small"));
    await change("a", TEN + 40 * MINUTE, { ...flavor("large"), userId: "someone" });
    await change("a", TEN + 15 * MINUTE, flavor("large"));
    expect(valuesByKey(await ask(SUM, hourly(["attributes.flavor"])))).toEqual([
      ["large", 0.75],
      ["small", 0.25],
    ]);
    expect(valuesByKey(await ask(SUM, hourly(["originalId"])))).toEqual([["a", 1]]);
    expect(valuesByKey(await ask(SUM, hourly(["revisionStart"], { start: TEN, stop: TEN + 30 * MINUTE })))).toEqual([
      [TEN - HOUR, 0.25],
      [TEN + 15 * MINUTE, 0.25],
    ]);
    expect(await ask(SUM, hourly(["id"], { start: TEN + HOUR }))).toEqual([]);
    expect(valuesByKey(await ask("(metric size mean)", hourly(["attributes.flavor"])))).toEqual([
      ["large", 0.75],
      ["small", 0.25],
    ]);
  });

  test("add up their resources' shares, from before the first revision too", async () => {
    const { vm, change, ask } = await cloud(dialect);
    await vm("a", { size: [4] }, flavor("small"));
    await vm("b", { size: [10] }, flavor("small"), TEN + 2 * HOUR);
    await change("a", TEN + 30 * MINUTE, flavor("large"));
    expect(valuesByKey(await ask(SUM, hourly(["attributes.flavor"], { start: TEN, stop: TEN + HOUR })))).toEqual([
      ["large", 2],
      ["small", 12],
    ]);
  });

  test("hold only what the caller may read now", async () => {
    const { core, vm, change, ask } = await cloud(dialect);
    await vm("kept", { size: [1] }, { projectId: "red" });
    await vm("given away", { size: [8] }, { projectId: "red" });
    await change("given away", TEN + 30 * MINUTE, { projectId: "blue" });
    expect(valuesByKey(await ask(SUM, { caller: ann }))).toEqual([[1]]);
    expect(valuesByKey(await ask(SUM, hourly(["projectId"], { caller: ann })))).toEqual([["red", 1]]);
    expect(valuesByKey(await ask(SUM, hourly(["projectId"], { caller: bob })))).toEqual([["blue", 4]]);

    const [{ metrics }] = await ask(SUM, { caller: ann });
    const byId = (caller) => readAggregates(core, caller, { expression: ["metric", metrics[0].id, "mean"] });
    expect((await byId(ann)).groups[0].series[0].measures.map(({ granularity }) => granularity)).toEqual([HOUR, STEP]);
    await expect(byId(bob)).rejects.toMatchObject({ kind: "forbidden" });
  });
});
