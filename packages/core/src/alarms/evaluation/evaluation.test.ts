import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import {
  alarmSiteOn,
  alice,
  bob,
  evaluatorOn,
  joined,
  movesOf,
  ofExpression,
  ofMetrics,
  ofTeam,
  ofVm,
  openAlarms,
  openCloud,
  root,
  STEP,
  statesOf,
} from "../../../test/alarms.ts";
import { admin, describeDialects } from "../../../test/fixtures.ts";
import { storedObjects } from "../../../test/measures.ts";
import { sample } from "../../../test/samples.ts";
import { DAY, HOUR, MINUTE, OrzoError, SECOND } from "../../base/index.ts";
import { deleteResource, updateResource } from "../../indexer/index.ts";
import { archiveSamples } from "../../samples/index.ts";
import { deleteAlarm, listAlarmHistory, setAlarmState, updateAlarm } from "../index.ts";
import { Batcher } from "./batcher.ts";

const UNKNOWN = "insufficient data";
const THREE = { evaluation_periods: 3 };
const lastValues = (alarms) => alarms.map(({ stateReasonData }) => stateReasonData.most_recent);

test("a threshold moves only when all its periods agree, but leaves the unknown state by its trend", async () => {
  const { world, make, newVm, evaluate, told, counts } = await openCloud();
  const vm = await newVm([9]);
  const alarm = await make(...ofVm(vm, THREE));
  expect((await evaluate(alarm))[0]).toMatchObject({
    stateReason: "3 datapoints are unknown: Only 1 of the periods of 300 s in the last 1200 s has measures",
    evaluatedAt: world.now,
  });
  const states = [];
  for (const value of [1, 6, 1, 1, 1, 7, 8, 9]) {
    world.now += STEP;
    await vm.measure(value);
    states.push(...statesOf(await evaluate(alarm)));
  }
  expect(states).toEqual([UNKNOWN, "alarm", "alarm", "alarm", "ok", "ok", "ok", "alarm"]);
  world.now += HOUR;
  await evaluate();
  const payloads = await told();
  expect(payloads.map(({ reason }) => reason)).toEqual([
    "Transition to alarm due to 2 samples outside threshold, most recent: 6.0",
    "Transition to ok due to 3 samples inside threshold, most recent: 1.0",
    "Transition to alarm due to 3 samples outside threshold, most recent: 9.0",
    "3 datapoints are unknown: No measures came in the last 1200 s",
  ]);
  expect(payloads[2].reason_data).toEqual({ type: "threshold", disposition: "outside", count: 3, most_recent: 9 });
  expect(counts()).toMatchObject({ received: 10, passed: 10, refused: [] });
});

test("a VM joins a group: each series' growth is taken first", async () => {
  const { world, make, newVm, evaluate } = await openCloud();
  const growth = { aggregation_method: "rate:mean", comparison_operator: "eq", threshold: 60, ...THREE };
  const ahead = await make(...ofTeam("web", growth));
  expect((await evaluate(ahead))[0].stateReason).toMatch("The query finds no resource with a metric cpu");
  const vms = [await newVm([1000, 1060, 1120, 1180]), await newVm([10, 70])];
  world.now += SECOND;
  for (const alarm of await evaluate(ahead, await make(...ofMetrics(vms, growth)))) {
    expect(alarm.stateReason).toBe("Transition to alarm due to 3 samples outside threshold, most recent: 60.0");
  }
});

test("a composite alarm recovers, with one notification", async () => {
  const { make, newVm, evaluate, told } = await openCloud();
  const rule = joined("or", ofVm(await newVm([3, 4, 5]), THREE), ofVm(await newVm([3, 4, 5]), THREE));
  const alarm = await make(...rule, { state: "alarm" });
  await evaluate();
  expect((await evaluate(alarm))[0]).toMatchObject({
    state: "ok",
    stateReason:
      "Composite rule alarm with composition form: (rule1 or rule2) transition to ok, due to rules: rule1, rule2 inside their threshold.",
    stateReasonData: { type: "composite", causative_rules: { rule1: alarm.rule.or[0], rule2: alarm.rule.or[1] } },
  });
  expect(movesOf(await told())).toEqual(["alarm > ok"]);
});

test("composites and combinations weigh what is unknown, and a blip fires neither", async () => {
  const { site, make, newVm, evaluate } = await openCloud();
  const [high, low, none] = [ofVm(await newVm([9])), ofVm(await newVm([1])), ofVm(await newVm())];
  const blip = ofVm(await newVm([1, 9, 1]), THREE);
  const composites = [];
  for (const rule of [
    joined("or", high, none),
    joined("and", high, none),
    joined("and", low, none),
    joined("or", low, blip),
  ]) {
    composites.push(await make(...rule, { state: "ok" }));
  }
  const judged = await evaluate(...composites);
  expect(statesOf(judged)).toEqual(["alarm", UNKNOWN, "ok", "ok"]);
  expect(judged[1].stateReason).toMatch("rule2 state evaluated to unknown. rule2: No measures came in the last 600 s.");

  const [firing, unknown, fine] = composites.map(({ id }) => id);
  const combine = (operator, ...alarm_ids) => make("combination", { operator, alarm_ids });
  const combinations = [
    await combine("or", firing, unknown),
    await combine("and", firing, fine),
    await combine("and", fine, unknown),
  ];
  expect((await evaluate(...combinations)).map(({ stateReason }) => stateReason)).toEqual([
    `Transition to alarm due to alarms ${firing} in state alarm`,
    `Transition to ok due to alarms ${fine} in state ok`,
    `Alarms ${unknown} are in unknown state`,
  ]);
  await deleteAlarm(site, alice, { id: fine });
  expect((await evaluate(combinations[1]))[0].stateReason).toMatch(`deleted: ${fine}`);
});

test("an expression fires for its worst series, and names it", async () => {
  const { world, make, newVm, evaluate } = await openCloud();
  const hot = await newVm([0, 0, 600, 3600], { originalId: "hot" });
  await newVm([1, 1, 1, 1], { team: "db" });
  await newVm([], { team: "idle" });
  const each = { resource_type: "vm", query: "ended_at = null" };
  const alarms = [
    await make(...ofExpression("(metric cpu mean)", each)),
    await make(...ofExpression("(aggregate sum (metric c* max))", { ...each, groupby: ["team"] })),
    await make(...ofExpression(`(rolling mean 4 (metric ${hot.metric.id} mean))`)),
    await make(...ofExpression(`(persecond (metric ${hot.metric.id} mean))`)),
    await make(...ofExpression(`(rolling mean 9 (metric ${hot.metric.id} mean))`)),
  ];
  const judged = await evaluate(...alarms);
  expect(lastValues(judged)).toEqual([3600, 3600, 1050, 10, null]);
  expect(judged.map(({ stateReasonData }) => stateReasonData.series).slice(0, 3)).toEqual([
    ["hot cpu"],
    ["web"],
    undefined,
  ]);
  expect(judged[4].stateReason).toMatch("Rolling window '9' is greater than serie length '4'");

  // A bucket that has only begun would read as no growth.
  world.now += STEP;
  await hot.measure(3600);
  world.now -= STEP - SECOND;
  const byMethod = await make(...ofExpression(`(metric ${hot.metric.id} increase)`));
  expect(statesOf(await evaluate(alarms[3], byMethod))).toEqual(["alarm", "alarm"]);
});

describeDialects("evaluation", (dialect) => {
  test("alarms that share statements each see only their own project's data", async () => {
    const { core, make, newVm, evaluate } = await openCloud(dialect);
    const hers = await newVm([2]);
    await newVm([40], { team: "db" });
    await newVm([600], { projectId: "b" });
    const sum = (team, caller, more) => make(...ofTeam(team, { aggregation_method: "max" }), more, caller);
    const groups = [
      await sum("web"),
      await sum("db"),
      await sum("web", bob),
      await sum("db", bob),
      await sum("web", root),
    ];
    groups.push(await sum("web", root, { projectId: "a" }));
    const named = [await make(...ofVm(hers)), await make(...ofMetrics([hers]))];
    expect(lastValues(await evaluate(...groups, ...named))).toEqual([2, 40, 600, null, 600, 2, 2, 2]);

    await updateResource(core, admin, { id: hers.id }, { projectId: "b" });
    expect((await evaluate(...named)).map(({ stateReasonData }) => stateReasonData.cause)).toEqual([
      `The resource ${hers.id} does not exist, or has no metric cpu`,
      `Unknown metrics: ${hers.metric.id}`,
    ]);
  });

  test("thresholds on samples keep to their queries and projects, and may leave out thin periods", async () => {
    const { world, core, make, evaluate } = await openAlarms(dialect);
    const taken = (minutes, volume, more) =>
      sample({ message_id: randomUUID(), project_id: "a", timestamp: world.now - minutes * MINUTE, volume, ...more });
    const stack = { resource_metadata: { user_metadata: { stack: "s1" }, vcpus: 2 } };
    const steady = [2, 3, 4, 5, 6, 7, 8].flatMap((ago) =>
      Array.from({ length: 5 }, () => taken(ago, 9, { name: "disk" })),
    );
    const samples = [
      taken(1, 2, stack),
      taken(0.5, 4, { resource_id: "other", unit: "" }),
      taken(1, 90, { project_id: "b", ...stack }),
    ];
    await core.database.transaction((tx) =>
      archiveSamples(tx, [...samples, ...steady, taken(1, 0, { name: "disk" })], world.now),
    );
    const on = (rule, caller) =>
      make("threshold", { meter_name: "cpu", threshold: 5, comparison_operator: "ge", ...rule }, {}, caller);
    const where = (field, value, more) => ({ query: [{ field, value, ...more }] });
    const alarms = [
      await on({}),
      await on({}, bob),
      await on({ statistic: "sum" }, root),
      await on(where("resource", "vm")),
      await on(where("resource_id", "other")),
      await on(where("metadata.user_metadata.stack", "s1")),
      await on(where("metadata.vcpus", "2")),
      await on(where("metadata.vcpus", "2", { op: "gt", type: "integer" })),
      await on({ meter_name: "disk", evaluation_periods: 4 }),
      await on({ meter_name: "disk", evaluation_periods: 4, exclude_outliers: true }),
    ];
    const judged = await evaluate(...alarms);
    expect(lastValues(judged)).toEqual([3, 90, 96, 2, 4, 2, 2, null, 0, 9]);
    expect(judged[7].stateReason).toBe("1 datapoints are unknown: No samples of cpu match in the last 120 s");
  });

  test("two evaluators record a transition once, and neither overrules a change made meanwhile", async () => {
    const { world, core, site, make, newVm, now, told } = await openCloud(dialect);
    const vm = await newVm([9]);
    const alarm = await make(...ofVm(vm));
    const other = dialect === "sqlite" ? site : alarmSiteOn(await world.open());
    await Promise.all([site, other, site].map((one) => evaluatorOn(one).round()));
    const [transition, ...earlier] = await listAlarmHistory(site, alice, { alarmId: alarm.id });
    expect(earlier).toHaveLength(1);
    expect(await told()).toMatchObject([{ event_id: transition.id, current: "alarm" }]);

    await setAlarmState(site, alice, { id: alarm.id, state: "ok" });
    const read = core.measures.read.bind(core.measures);
    vi.spyOn(core.measures, "read").mockImplementationOnce(async (work) => {
      await updateAlarm(site, alice, { id: alarm.id, enabled: false });
      return read(work);
    });
    await evaluatorOn(site).round();
    expect(await now(alarm)).toMatchObject({ state: "ok" });
  });
});

test("expressions that differ only in their metrics each read their own", async () => {
  const { make, newVm, evaluate } = await openCloud();
  const [one, two] = [await newVm([1]), await newVm([20])].map(({ metric }) => `(metric ${metric.id} mean)`);
  const alarms = [];
  for (const pair of [one + two, two + one, two + two]) alarms.push(await make(...ofExpression(`(- ${pair})`)));
  expect(lastValues(await evaluate(...alarms))).toEqual([-19, 19, 0]);
});

test("an evaluator takes only its share, of the alarms that are enabled and in their time", async () => {
  const { world, site, make, newVm, evaluate, now, told } = await openCloud();
  const vm = await newVm([9]);
  const repeating = await make(...ofVm(vm), { repeatActions: true });
  const disabled = await make(...ofVm(vm), { enabled: false });
  const timeConstraints = [{ name: "lunch", start: "1 13 * * *", duration: 600, timezone: "Europe/Paris" }];
  const timed = await make(...ofVm(vm), { timeConstraints, alarmActions: [] });
  await evaluatorOn(site, { membership: { owns: () => false, refresh() {} } }).round();
  expect(await now(repeating)).toMatchObject({ evaluatedAt: null });
  expect(statesOf(await evaluate(repeating, disabled, timed))).toEqual(["alarm", UNKNOWN, UNKNOWN]);
  const payloads = await told();
  world.now += MINUTE;
  expect(statesOf(await evaluate(timed))).toEqual(["alarm"]);
  payloads.push(...(await told()));
  expect(movesOf(payloads)).toEqual([`${UNKNOWN} > alarm`, "alarm > alarm"]);
  expect(payloads[1].reason).toMatch(/^Remaining as alarm/);
  expect(await listAlarmHistory(site, alice, { alarmId: repeating.id })).toHaveLength(2);

  world.now += DAY;
  await evaluatorOn(site, { historyTimeToLive: DAY }).round();
  expect((await listAlarmHistory(site, alice, { alarmId: timed.id })).map(({ type }) => type)).not.toContain(
    "creation",
  );
  expect(await listAlarmHistory(site, alice, { alarmId: timed.id })).toHaveLength(2);
});

test("a read that hangs or fails costs only its own alarms", async () => {
  const { core, site, make, newVm, now, counts } = await openCloud();
  const [vm, doomed] = [await newVm([9]), await newVm([9])];
  const slow = await make(...ofMetrics([vm]));
  const evaluator = evaluatorOn(site);
  const outage = {};
  const read = vi
    .spyOn(core.measures, "read")
    .mockImplementationOnce(() => new Promise((_, fail) => Object.assign(outage, { fail })));
  const first = evaluator.round();
  await expect.poll(() => read.mock.calls.length).toBeGreaterThan(0);

  const [sound, orphan] = [await make(...ofVm(vm)), await make(...ofVm(doomed))];
  await deleteResource(core, admin, { id: doomed.id });
  await evaluator.round();
  expect(statesOf([await now(sound), await now(orphan)])).toEqual(["alarm", UNKNOWN]);
  expect(await now(slow)).toMatchObject({ evaluatedAt: null });

  outage.fail(new OrzoError("unavailable", "The store at 10.0.0.1 is down"));
  await first;
  expect((await now(slow)).stateReason).toBe("1 datapoints are unknown: The data could not be read");
  expect(counts()).toMatchObject({
    received: 3,
    passed: 2,
    refused: [{ count: 1, example: expect.stringContaining("10.0.0.1") }],
  });
});

test("items share calls by key and weight, and one that fails a call fails alone", async () => {
  const calls = [];
  const batcher = new Batcher(4, new AbortController().signal, async (items) => {
    calls.push(items.join(""));
    if (items.includes(3)) throw new Error("three");
    return items.map((item) => -item);
  });
  const results = await Promise.allSettled(
    [1, 2, 3, 4, 5, 6, 7].map((item) => batcher.add(item, item === 7 ? "other" : "")),
  );
  expect(results.map(({ value, reason }) => value ?? reason.message)).toEqual([-1, -2, "three", -4, -5, -6, -7]);
  expect(calls.sort()).toEqual(["12", "1234", "3", "34", "4", "56", "7"]);
});

test("samples whose sum overflows are insufficient data, and stop no other alarm", async () => {
  const { world, core, site, make, newVm, now } = await openCloud();
  const huge = () => sample({ message_id: randomUUID(), project_id: "a", timestamp: world.now - 1, volume: 1e308 });
  await core.database.transaction((tx) => archiveSamples(tx, [huge(), huge()], world.now));
  const overflowing = await make("threshold", { meter_name: "cpu", threshold: 5, statistic: "sum" });
  await evaluatorOn(site).round();
  const his = await make(...ofVm(await newVm([9], { projectId: "b" })), {}, bob);
  await evaluatorOn(site).round();
  expect(await now(his)).toMatchObject({ state: "alarm" });
  expect((await now(overflowing)).stateReason).toMatch("unknown: These volumes are too large");
});

test("damage is named as the cause of insufficient data, and counted for each alarm that it touches", async () => {
  const { world, core, make, newVm, evaluate, counts } = await openCloud();
  const lost = await newVm([9]);
  const [name] = storedObjects(world);
  const sound = await newVm([1]);
  const alarms = [await make(...ofVm(lost)), await make(...ofVm(sound)), await make(...ofMetrics([lost, sound]))];
  rmSync(join(world.objectsFolder, name));
  core.measures.objects.forget(name);
  const judged = await evaluate(...alarms);
  expect(statesOf(judged)).toEqual([UNKNOWN, "ok", "ok"]);
  expect(judged[0].stateReason).toBe("1 datapoints are unknown: A stored object that may hold its measures is damaged");
  expect(counts()).toMatchObject({ passed: 1, refused: [{ count: 2, example: expect.stringContaining(name) }] });
});
