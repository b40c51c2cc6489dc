import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { admin, describeDialects } from "../../../test/fixtures.ts";
import { ann, bob } from "../../../test/indexer.ts";
import { storedObjects, write } from "../../../test/measures.ts";
import { HOURLY, minute, polled, T0, usageSite } from "../../../test/usage.ts";
import { DAY, HOUR, MINUTE } from "../../index.ts";
import { createPolicy, createResource, updatePolicy } from "../../indexer/index.ts";
import { expire } from "../../maintenance/index.ts";
import { addMeasures, importRollups, moveMetric } from "../../measures/index.ts";
import { usageChoices } from "./index.ts";

const byGroup = ({ groups }) => Object.fromEntries(groups.map(({ key, value }) => [Object.values(key).join(), value]));
const valuesOf = ({ parts }) => parts.map(({ value }) => value);
const inMinutes = ({ coverage }) =>
  Object.fromEntries(Object.entries(coverage).flatMap(([name, time]) => (time > 0 ? [[name, time / MINUTE]] : [])));

describeDialects("usage", (dialect) => {
  test("a resource that moves is billed to each project for its time, and each sees only that", async () => {
    const { core, tell, meter, total } = await usageSite({ dialect });
    const id = await tell("a", 0, { projectId: "red" });
    await tell("a", 90, { projectId: "blue" });
    await tell("a", 200, { endedAt: minute(120) });
    await meter(
      id,
      "vcpus",
      polled(0, 5, 24, () => 4),
      { unit: "vcpu" },
    );
    await tell("bare", 180, { projectId: "blue", flavor: "tiny" });
    await createResource(core, admin, { originalId: "a network", projectId: "red", startedAt: T0 });

    const all = await total("vcpus", 0, 240, { resourceType: "generic" });
    expect(all).toMatchObject({ kind: "gauge", unit: "vcpu-hours", value: 8, marks: [] });
    expect(byGroup(all)).toEqual({ red: 6, blue: 2 });
    expect(all.groups.map(inMinutes)).toEqual([{ covered: 30, missing: 60, unmetered: 60 }, { covered: 90 }]);
    expect(all.groups.map(({ resources }) => resources)).toEqual([2, 1]);
    expect(byGroup(await total("vcpus", 0, 240, {}, ann))).toEqual({ red: 6 });
    expect(byGroup(await total("vcpus", 0, 240, {}, bob))).toEqual({ blue: 2 });

    const filter = { op: "=", field: "attributes.flavor", value: null };
    const drilled = await total("vcpus", 0, 240, { filter, within: { project_id: "blue" }, groupBy: ["id"] });
    expect(drilled.groups).toMatchObject([{ resource: { id, type: "vm", name: "a" }, value: 2 }]);

    const { metrics, resourceTypes } = await usageChoices(core, ann);
    expect(metrics).toEqual([{ name: "vcpus", kind: "gauge", unit: "vcpu", resourceType: "vm", count: 1 }]);
    expect(resourceTypes.find(({ name }) => name === "vm").groupBy).toContain("flavor");
  });
});

describe("a gauge", () => {
  test.each([
    [
      "in order",
      [
        [600, "small"],
        [615, "large"],
      ],
    ],
    [
      "delivered late",
      [
        [600, "small"],
        [640, "large"],
        [615, "large"],
      ],
    ],
  ])("is shared by a resize within the hour, %s, raw or rolled up", async (_, events) => {
    const { tell, meter, total, rollUp } = await usageSite();
    for (const [minutes, flavor] of events) await tell("a", minutes, { flavor });
    const metric = await meter(await tell("a", 600), "instance", [[600, 1]]);
    const ask = () => total("instance", 600, 660, { groupBy: ["flavor"] });
    expect(byGroup(await ask())).toEqual({ small: 0.25, large: 0.75 });
    await rollUp([metric]);
    expect(byGroup(await ask())).toEqual({ small: 0.25, large: 0.75 });
  });

  test("stands for as long as the setting says, and the rest is missing", async () => {
    const { core, tell, meter, total } = await usageSite();
    await meter(await tell("a", 0), "vcpus", [
      [30, 2],
      [240, 4],
    ]);
    const hourly = await total("vcpus", 60, 300, { split: "hour" });
    expect(valuesOf(hourly)).toEqual([1, 0, 0, 4]);
    expect(inMinutes(hourly)).toEqual({ covered: 90, missing: 150 });
    core.settings.carryForward = DAY;
    expect(valuesOf(await total("vcpus", 60, 300, { split: "hour" }))).toEqual([2, 2, 2, 4]);
  });

  test("is not carried into the future, which is not missing either", async () => {
    const { site, tell, meter, report } = await usageSite();
    const now = (site.now - T0) / MINUTE;
    await meter(await tell("a", now - 30), "vcpus", [
      [now - 30, 2],
      [now + 10, 100],
    ]);
    const { until, parts, metrics } = await report("vcpus", now - 60, now + 10_000, { split: "hour" });
    expect([until, parts.length, metrics[0].value, inMinutes(metrics[0])]).toEqual([site.now, 1, 1, { covered: 30 }]);
  });

  test("is prorated, and marked, only where a cut falls inside a rolled-up bucket", async () => {
    const { tell, meter, total, rollUp } = await usageSite();
    const id = await tell("a", 0, { flavor: "small" });
    await tell("a", 25, { flavor: "large" });
    await rollUp([
      await meter(
        id,
        "vcpus",
        polled(0, 10, 12, (n) => (n < 3 ? 6 : 12)),
      ),
    ]);
    expect(await total("vcpus", 0, 120)).toMatchObject({ value: 21, marks: [] });
    const { groups } = await total("vcpus", 0, 120, { groupBy: ["flavor"], split: "hour" });
    expect(groups.map(({ parts }) => parts.map(({ value, marks }) => [value, ...marks]))).toEqual([
      [[5.5, "prorated"], [12]],
      [[3.5, "prorated"]],
    ]);
  });

  test("is estimated, and marked, where a rolled-up bucket hides a long gap", async () => {
    const { tell, meter, total, rollUp } = await usageSite({ definition: [{ granularity: DAY, points: 100 }] });
    const metric = await meter(await tell("a", 0), "vcpus", [
      [0, 1],
      [60, 7],
      [300, 1],
      [360, 1],
    ]);
    expect(await total("vcpus", 0, 1440)).toMatchObject({ value: 10, marks: [] });
    await rollUp([metric]);
    const rolled = await total("vcpus", 0, 1440);
    expect([rolled.value, rolled.marks, inMinutes(rolled)]).toEqual([
      16,
      ["estimated"],
      { covered: 240, missing: 1200 },
    ]);
  });
});

describe("a counter", () => {
  const RESET = polled(0, 5, 5, (n) => [100, 160, 220, 30, 90][n]);

  test("that is reset used 210, raw or rolled up", async () => {
    const { tell, meter, total, rollUp } = await usageSite();
    const metric = await meter(await tell("a", 0, { endedAt: minute(60) }), "cpu", RESET, { unit: "ns" });
    expect(await total("cpu", 0, 60)).toMatchObject({ kind: "cumulative", unit: "ns", value: 210, marks: [] });
    await rollUp([metric]);
    expect(await total("cpu", 0, 60)).toMatchObject({ value: 210, marks: [] });
  });

  test("has a step shared by time where the period or a revision cuts it", async () => {
    const { tell, meter, total } = await usageSite();
    await meter(await tell("a", 0, { projectId: "red" }), "cpu", RESET);
    await tell("a", 11, { projectId: "blue" });
    expect(byGroup(await total("cpu", 4, 16))).toEqual({ red: 12 + 60 + 6, blue: 24 + 12 });
  });

  test("loses nothing in a gap, however far its readings are from the period", async () => {
    const { tell, meter, total } = await usageSite();
    await meter(await tell("a", 0), "cpu", [
      [0, 5],
      [7000, 7005],
    ]);
    const middle = await total("cpu", 3000, 3060);
    expect([middle.value, middle.marks, inMinutes(middle)]).toEqual([60, ["interpolated"], { missing: 60 }]);
  });

  test.each([100, 2000])("is not billed for the step from a reading %i minutes before its life", async (early) => {
    const { tell, meter, total, rollUp } = await usageSite();
    const points = [[2400 - early, 7], ...polled(2400, 10, 6, (n) => 1000 + n)];
    const metric = await meter(await tell("a", 2400, { endedAt: minute(2460) }), "cpu", points);
    await rollUp([metric]);
    for (const from of [0, 2400]) expect(await total("cpu", from, 2460)).toMatchObject({ value: 5, marks: [] });
  });

  test("counts all of a last step that ends after the resource did", async () => {
    const { tell, meter, total } = await usageSite();
    await meter(await tell("a", 0, { endedAt: minute(58) }), "cpu", [
      [55, 0],
      [65, 10],
    ]);
    expect(valuesOf(await total("cpu", 0, 180, { split: "hour" }))).toEqual([10]);
  });
});

describe("a delta", () => {
  test("counts at the nearer end of the life if it is dated just outside, and is told of if further", async () => {
    const { tell, meter, report } = await usageSite();
    const id = await tell("a", 120, { endedAt: minute(240) });
    await meter(id, "bandwidth", [
      [119, 1],
      [180, 10],
      [240, 100],
      [250, 1000],
      [400, 10_000],
    ]);
    const { metrics, warnings } = await report("bandwidth", 0, 600, { split: "hour" });
    expect(valuesOf(metrics[0])).toEqual([1, 1110]);
    expect(warnings).toEqual([expect.stringMatching(`after ended_at are not counted, on ${id}`)]);
    expect((await report("bandwidth", 240, 600)).metrics).toEqual([]);
  });

  test("adds up with others of the same instant, also in a life of no length", async () => {
    const { core, tell, meter, total } = await usageSite();
    const { id } = await meter(await tell("a", 60, { endedAt: minute(60) }), "bandwidth", []);
    const times = [minute(60), minute(60)];
    await addMeasures(core, admin, [{ metric: { id }, times, values: [3, 4], sampleIds: [1, 2] }]);
    const found = await total("bandwidth", 60, 120);
    expect([found.value, inMinutes(found)]).toEqual([7, {}]);
  });
});

describe("stored buckets", () => {
  const FINE = { granularity: 5 * MINUTE, points: 4 * 288 };

  /** Successive buckets from the minute `from` on. */
  function importInto(core, metric, granularity, from, methods, closedBefore = 0) {
    const columns = Object.fromEntries(Object.entries(methods).map(([key, cells]) => [key, Float64Array.from(cells)]));
    const times = Object.values(columns)[0].map((_, row) => minute(from) + row * granularity);
    return importRollups(core, admin, [{ metric, granularity, rows: { times, columns }, closedBefore }]);
  }

  test("are read at the finest granularity that has them, also after a timespan grows", async () => {
    const { core, tell, meter, total, rollUp } = await usageSite({ definition: [FINE, ...HOURLY] });
    const metric = await meter(
      await tell("a", 0),
      "bandwidth",
      polled(0, 5, 3 * 288, (n) => n % 12),
    );
    await rollUp([metric]);
    await updatePolicy(core, admin, "test", { definition: [{ ...FINE, points: 10_000 }, ...HOURLY] });
    expect(await total("bandwidth", 0, 3 * 1440)).toMatchObject({ value: 66 * 72, marks: [] });
    expect(await total("bandwidth", 2880, 2895)).toMatchObject({ value: 3, marks: [] });
    expect((await total("bandwidth", 0, 15)).marks).toEqual(["prorated"]);
  });

  test("keep their usage when the metric moves to another policy", async () => {
    const { core, tell, meter, total, rollUp } = await usageSite();
    const metric = await meter(
      await tell("a", 0),
      "cpu",
      polled(0, 10, 600, (n) => n * 10),
    );
    await rollUp([metric]);
    await createPolicy(core, admin, { name: "daily", definition: [{ granularity: DAY, points: 100 }] });
    await moveMetric(core, admin, metric, "daily");
    expect(await total("cpu", 1440, 5760)).toMatchObject({ value: 4320, marks: [] });
  });

  test.each([
    ["vcpus", { mean: [2, 4, 6] }, [2, 4, 6]],
    ["cpu", { last: [100, 160, 30] }, [0, 60, 30]],
    ["cpu", { mean: [100, 160, 190] }, [0, 60, 30]],
    ["bandwidth", { mean: [1, 2, 3], count: [10, 10, 10] }, [10, 20, 30]],
  ])("that were imported give %s, marked", async (name, methods, expected) => {
    const { core, tell, meter, total } = await usageSite();
    const metric = await meter(await tell("a", 0), name, []);
    await importInto(core, metric, HOUR, 0, methods, minute(120));
    const hourly = await total(name, 0, 180, { split: "hour" });
    expect([valuesOf(hourly), hourly.marks]).toEqual([expected, ["imported"]]);
    const half = await total(name, 60, 90);
    expect(half).toMatchObject({ value: expect.closeTo(expected[1] / 2), marks: ["prorated", "imported"] });

    await write(core, metric, [[minute(120), 7]]);
    expect((await total(name, 120, 180)).marks).toEqual([]);
  });

  test("that were imported with only a mean count a counter's reset once", async () => {
    const { core, tell, meter, total } = await usageSite();
    const metric = await meter(await tell("a", 0), "cpu", []);
    // The third hour read 9120, 9150, 0 and 30.
    await importInto(core, metric, HOUR, 0, { mean: [9000, 9060, 4575, 90, 150] });
    expect(valuesOf(await total("cpu", 0, 300, { split: "hour" }))).toEqual([0, 60, 0, 90, 60]);
    expect((await total("cpu", 120, 180)).value).toBe(0);
  });

  test("that were imported with only a mean count no reset before a gap as growth, wherever a report starts", async () => {
    const { core, tell, meter, total } = await usageSite();
    const metric = await meter(await tell("a", 0), "cpu", []);
    await importInto(core, metric, HOUR, 0, { mean: [9000, 9060, 20] });
    await importInto(core, metric, HOUR, 600, { mean: [90, 150, 4000, 2010] });
    expect((await total("cpu", 0, 900)).value).toBe(60 + 90 + 60 + 3850);
    for (const cut of [180, 240, 300, 360]) {
      const [before, after] = [await total("cpu", 0, cut), await total("cpu", cut, 720)];
      expect(before.value + after.value).toBeCloseTo(60 + 90 + 60);
    }
  });

  test.each([
    ["bandwidth", { sum: [24, 48, 72] }, 144],
    ["cpu", { last: [100, 148, 220] }, 120],
  ])("that were imported lose no %s where the life ends inside them", async (name, methods, expected) => {
    const { core, tell, meter, total } = await usageSite({ definition: [{ granularity: DAY, points: 100 }] });
    const metric = await meter(await tell("a", 1080, { endedAt: minute(3000) }), name, []);
    await importInto(core, metric, DAY, 0, methods);
    expect(await total(name, 0, 4320)).toMatchObject({ value: expected, marks: ["imported"] });
    const pieces = [await total(name, 0, 1100), await total(name, 1100, 2900), await total(name, 2900, 4320)];
    expect(pieces[0].value + pieces[1].value + pieces[2].value).toBeCloseTo(expected);
  });

  test("that were imported without a count lose nothing where the finer ones begin, after a timespan grows", async () => {
    const { core, tell, meter, total } = await usageSite({ definition: [...HOURLY, { granularity: DAY, points: 9 }] });
    const metric = await meter(await tell("a", 0), "bandwidth", []);
    await importInto(core, metric, DAY, 0, { sum: [24, 24, 24] });
    await importInto(core, metric, HOUR, 42 * 60, { sum: Array(30).fill(1) });
    expect(valuesOf(await total("bandwidth", 0, 4320, { split: "day" }))).toEqual([24, 24, 24]);
    expect(await total("bandwidth", 2880, 2940)).toMatchObject({ value: 1, marks: ["imported"] });
  });

  test("that were imported count once where their granularities don't nest", async () => {
    const definition = [{ granularity: 25 * MINUTE, points: 1000 }, ...HOURLY];
    const { core, tell, meter, total } = await usageSite({ definition });
    const metric = await meter(await tell("a", 0), "bandwidth", []);
    // One a minute, for five hours from when both begin a bucket.
    const from = [0, 60, 120, 180, 240].find((at) => minute(at) % (25 * MINUTE) === 0);
    for (const length of [25, 60]) {
      const sum = Array(300 / length).fill(length);
      await importInto(core, metric, length * MINUTE, from, { sum, count: sum });
    }
    expect((await total("bandwidth", 0, 600)).value).toBe(300);
  });

  test("that were imported without a method that gives the usage are told of", async () => {
    const { core, tell, meter, report } = await usageSite();
    const metric = await meter(await tell("a", 0), "bandwidth", []);
    await importInto(core, metric, HOUR, 0, { mean: [5] });
    const { metrics, warnings } = await report("bandwidth", 0, 60);
    expect([metrics[0].value, inMinutes(metrics[0])]).toEqual([0, { missing: 60 }]);
    expect(warnings).toEqual([expect.stringMatching("Imported buckets of bandwidth lack a method")]);
  });
});

describe("a report says", () => {
  test("what is older than the policy keeps, whether or not metricd has run", async () => {
    const { tell, meter, report } = await usageSite({ definition: [{ granularity: HOUR, points: 2 }] });
    await meter(
      await tell("a", 0),
      "vcpus",
      polled(0, 60, 5, () => 1),
    );
    const { metrics, warnings } = await report("vcpus", 0, 300);
    expect([metrics[0].value, inMinutes(metrics[0])]).toEqual([2, { covered: 120, missing: 180, expired: 180 }]);
    expect(warnings).toEqual([expect.stringMatching("older than the archive policy of vcpus keeps")]);
  });

  test("that a policy of 30 days has lost the first day of a month of 31", async () => {
    const { site, tell, meter, report } = await usageSite({ definition: [{ granularity: 5 * MINUTE, points: 8640 }] });
    const [first, end] = [-9 * 1440, 22 * 1440];
    site.now = minute(end + 2);
    await meter(
      await tell("a", first),
      "vcpus",
      polled(first, 5, 31 * 288 + 1, () => 1),
    );
    const { metrics, warnings } = await report("vcpus", first, end, { split: "day" });
    expect(valuesOf(metrics[0]).map(Math.round)).toEqual([0, ...Array(30).fill(24)]);
    expect(inMinutes(metrics[0])).toEqual({ covered: 30 * 1440 - 5, missing: 1445, expired: 1445 });
    expect(warnings).toEqual([expect.stringMatching("older than the archive policy of vcpus keeps")]);
  });

  test("what damage may have cost it", async () => {
    const { site, core, tell, meter, report } = await usageSite();
    await meter(await tell("a", 0), "vcpus", [[0, 1]]);
    const [name] = storedObjects(site);
    rmSync(join(site.objectsFolder, name));
    core.measures.objects.forget(name);
    const { metrics, warnings } = await report("vcpus", 0, 180, { split: "hour" });
    expect(metrics[0].parts.map(({ marks }) => marks)).toEqual([["damaged"], [], []]);
    expect([inMinutes(metrics[0]), warnings]).toEqual([{ missing: 180 }, [expect.stringContaining(name)]]);
  });

  test("whose revisions have expired", async () => {
    const { core, tell, meter, report } = await usageSite();
    await meter(await tell("a", 0, { projectId: "red" }), "vcpus", [[0, 1]]);
    await tell("a", 120, { projectId: "blue" });
    await expire(core, admin, { revisions: DAY });
    const { metrics, warnings } = await report("vcpus", 0, 60);
    expect([byGroup(metrics[0]), warnings]).toEqual([{ blue: 1 }, [expect.stringMatching("Revisions have expired")]]);
  });

  test("that units differ, and adds only the like", async () => {
    const { tell, meter, report } = await usageSite();
    for (const [name, unit] of Object.entries({ a: "MB", b: "GB", c: "MB" })) {
      await meter(await tell(name, 0), "memory", [[0, 2]], { unit });
    }
    const { metrics, warnings } = await report("memory", 0, 60);
    expect(metrics.map(({ value, unit }) => `${value} ${unit}`)).toEqual(["2 GB-hours", "4 MB-hours"]);
    expect(warnings).toEqual([expect.stringMatching("gauge in GB, gauge in MB")]);
  });

  test("that a kind is unknown, and takes the request's", async () => {
    const { tell, meter, total } = await usageSite();
    await meter(await tell("a", 0), "widgets", [
      [0, 2],
      [30, 6],
    ]);
    await expect(total("widgets", 0, 60)).rejects.toMatchObject({ kind: "invalid", field: ["kind"] });
    for (const [kind, value] of Object.entries({ gauge: 4, cumulative: 4, delta: 8 })) {
      expect(await total("", 0, 60, { metrics: [{ name: "widgets", kind }] })).toMatchObject({ kind, value });
    }
  });
});

test("a bad request is refused with its field and cause", async () => {
  const { tell, meter, report } = await usageSite();
  await meter(await tell("a", 0), "vcpus", []);
  for (const [change, message] of [
    [{ stop: T0 }, "stop: must be after start"],
    [{ start: T0 + 9 * DAY, stop: T0 + 10 * DAY }, "start: is in the future"],
    [{ start: 0, split: "hour" }, "split: the period has over 10000 hours"],
    [{ timeZone: "Mars/Olympus" }, "timeZone: must name a time zone"],
    [{ groupBy: ["colour"] }, "groupBy: the resource type vm has no colour, only project_id"],
    [{ groupBy: ["id", "id"] }, "groupBy: id is named twice"],
    [{ within: { colour: "red" } }, "within: the resource type vm has no colour"],
    [{ resourceType: "ship" }, "resourceType: Resource type ship does not exist"],
    [{ metrics: [{ name: "vcpu" }] }, "metrics: no resource of type vm has a metric named vcpu"],
    [{ metrics: [] }, "metrics: name at least one"],
  ]) {
    const refusal = { field: [message.split(":")[0]], message: expect.stringContaining(message) };
    await expect(report("vcpus", 0, 60, change)).rejects.toMatchObject(refusal);
  }
});

test("a report of too many rows is refused", async () => {
  const { tell, meter, report } = await usageSite();
  for (let vm = 0; vm < 26; vm++) await tell(`vm-${vm}`, -600_000);
  await meter(await tell("a", 0), "vcpus", []);
  await expect(report("vcpus", -590_000, 0, { groupBy: ["id"], split: "hour" })).rejects.toThrow("over 250000 rows");
});
