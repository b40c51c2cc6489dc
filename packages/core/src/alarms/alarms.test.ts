import { expect, test } from "vitest";
import { alice, bob, ofVm, openAlarms, openCloud, rita, root } from "../../test/alarms.ts";
import { admin, describeDialects } from "../../test/fixtures.ts";
import { SECOND } from "../base/index.ts";
import { listDeliveries } from "./actions/index.ts";
import {
  countAlarms,
  createAlarm,
  createSilence,
  deleteAlarm,
  getAlarm,
  getQuota,
  listAlarmHistory,
  listAlarms,
  listSilences,
  setAlarmState,
  setQuota,
  updateAlarm,
  withSilences,
} from "./index.ts";

const onEvent = (name, more = {}) => ({ name, type: "event", rule: { event_type: "x" }, ...more });
const namesOf = (alarms) => alarms.map(({ name }) => name);
const is = (field, value, op = "=") => ({ op, field, value });
const forbidden = { kind: "forbidden" };

describeDialects("alarms", (dialect) => {
  test("an alarm takes Aodh's defaults, and its history tells its life without its secrets", async () => {
    const { core, site, world } = await openAlarms(dialect);
    const made = await createAlarm(site, alice, {
      name: "busy",
      type: "threshold",
      rule: { meter_name: "cpu_util", threshold: "70" },
      alarmActions: ["https://hook:hunter2@example.org/up?key=1"],
    });
    expect(made).toMatchObject({
      description: "Alarm when cpu_util is eq a avg of 70 over 60 seconds",
      rule: { threshold: 70, statistic: "avg", period: 60, evaluation_periods: 1, query: [] },
      ...{ projectId: "a", userId: "alice", enabled: true, severity: "low", repeatActions: false },
      ...{ state: "insufficient data", stateReason: "Not evaluated yet", evaluatedAt: null },
      alarmActions: ["https://hook:****@example.org/up?key=1"],
    });
    const { id } = made;
    expect(await getAlarm(site, alice, { id })).toEqual(made);
    expect((await getAlarm(site, rita, { id })).alarmActions).toEqual(["https://hook:****@example.org/****?****"]);
    expect((await core.database.queries.alarm.findFirst()).actions).not.toMatch(/hunter2|key=1|org\/up/);

    world.now += SECOND;
    const rule = { ...made.rule, threshold: 80 };
    const changed = await updateAlarm(site, alice, { id, rule, alarmActions: made.alarmActions, name: "busy" });
    expect(changed.description).toBe("Alarm when cpu_util is eq a avg of 80 over 60 seconds");
    await updateAlarm(site, alice, { id, name: "busy" });
    expect(await setAlarmState(site, alice, { id, state: "ok" })).toMatchObject({ stateChangedAt: world.now });
    await deleteAlarm(site, alice, { id });
    await expect(getAlarm(site, alice, { id })).rejects.toMatchObject({ kind: "not-found" });

    const history = await listAlarmHistory(site, alice, { alarmId: id });
    expect(history.map(({ type }) => type)).toEqual(["deletion", "state transition", "rule change", "creation"]);
    expect(history[1].detail).toEqual({ state: "ok", state_reason: "Manually set via API" });
    expect(history[2]).toMatchObject({ userId: "alice", projectId: "a", onBehalfOf: "a" });
    expect(history[2].detail).toEqual({ rule, description: changed.description });
    expect(JSON.stringify(history)).not.toMatch(/hunter2|key=1/);
    expect(await listAlarmHistory(site, alice, { alarmId: id, marker: history[1].id })).toEqual(history.slice(2));
    expect(await listAlarmHistory(site, alice, { filter: is("changedAt", world.now, "<") })).toEqual(history.slice(3));
  });

  test("another project's alarms can't be seen or changed, and a reader changes none", async () => {
    const { site } = await openAlarms(dialect);
    const { id } = await createAlarm(site, alice, onEvent("hers"));
    expect(await listAlarms(site, bob)).toEqual([]);
    await expect(listAlarms(site, bob, { allProjects: true })).rejects.toMatchObject(forbidden);
    expect(await listAlarmHistory(site, bob)).toEqual([]);
    await expect(listAlarmHistory(site, bob, { alarmId: id })).rejects.toMatchObject({ kind: "not-found" });
    const setOk = (site, caller, ref) => setAlarmState(site, caller, { ...ref, state: "ok" });
    for (const change of [updateAlarm, deleteAlarm, setOk]) {
      await expect(change(site, bob, { id })).rejects.toMatchObject({ kind: "not-found" });
      await expect(change(site, rita, { id })).rejects.toMatchObject(forbidden);
    }
    await expect(createAlarm(site, rita, onEvent("no"))).rejects.toMatchObject(forbidden);
    await expect(createAlarm(site, bob, onEvent("no", { projectId: "a" }))).rejects.toMatchObject(forbidden);
    await expect(updateAlarm(site, alice, { id, projectId: "b" })).rejects.toMatchObject(forbidden);

    expect(await createAlarm(site, root, onEvent("for b", { projectId: "b" }))).toMatchObject({
      readsAllProjects: false,
    });
    await createAlarm(site, root, onEvent("wide"));
    expect(namesOf(await listAlarms(site, root))).toEqual(["wide"]);
    expect(await listAlarms(site, root, { allProjects: true })).toHaveLength(3);
    expect(await listAlarms(site, admin)).toHaveLength(3);
  });

  test("an alarm that reads all projects tells its own project's members nothing", async () => {
    const { core, site, world, make, newVm, evaluate } = await openCloud(dialect);
    const colleague = { ...bob, project: root.project };
    const wide = await make(...ofVm(await newVm([77])), {}, root);
    const { id } = wide;
    expect((await evaluate(wide))[0].stateReason).toContain("77");
    await createSilence(site, root, { match: { alarmId: id }, comment: "why", endsAt: world.now + SECOND });
    const seenBy = async (caller) => {
      const lists = [listAlarms, listAlarmHistory, listSilences].map((list) => list(site, caller));
      return (await Promise.all([...lists, listDeliveries(core, caller)])).map(({ length }) => length);
    };
    expect(await seenBy(root)).toEqual([1, 2, 1, 1]);
    expect(await seenBy(colleague)).toEqual([0, 0, 0, 0]);
    expect(await withSilences(site, root, [wide])).toMatchObject([{ silence: { projectId: root.project } }]);
    for (const reach of [getAlarm, updateAlarm, deleteAlarm]) {
      await expect(reach(site, colleague, { id })).rejects.toMatchObject({ kind: "not-found" });
    }
    const own = await make("event", {}, {}, colleague);
    await expect(make("combination", { alarm_ids: [own.id, id] }, {}, colleague)).rejects.toThrow(`${id} not found`);

    await updateAlarm(site, root, { id, projectId: "b", type: "event", rule: {} });
    expect(await getAlarm(site, bob, { id })).toMatchObject({ stateReason: "Not evaluated yet", stateReasonData: {} });
    expect(await listAlarmHistory(site, bob)).toMatchObject([{ type: "rule change" }]);
  });

  test("lists are filtered, sorted and paged", async () => {
    const { site } = await openAlarms(dialect);
    await createAlarm(site, alice, onEvent("Disk", { severity: "critical", state: "ok" }));
    await createAlarm(site, alice, onEvent("cpu", { severity: "moderate", state: "alarm" }));
    await createAlarm(site, alice, onEvent("old", { state: "alarm", enabled: false }));
    await createAlarm(site, alice, { name: "load", type: "threshold", rule: { meter_name: "load", threshold: 1 } });
    const list = async (query) => namesOf(await listAlarms(site, alice, { sort: [{ key: "name" }], ...query }));
    expect(await list({ filter: is("enabled", false) })).toEqual(["old"]);
    expect(await list({ filter: is("meter", "load") })).toEqual(["load"]);
    expect(await list({ search: "dis" })).toEqual(["Disk"]);
    const filter = { op: "or", filters: [is("name", "c%", "like"), { op: "not", filter: is("type", "event") }] };
    expect(await list({ filter })).toEqual(["cpu", "load"]);
    expect(await list({ sort: [{ key: "severity", descending: true }], limit: 2 })).toEqual(["Disk", "cpu"]);
    const sort = [{ key: "urgency" }];
    const [, second] = await listAlarms(site, alice, { sort });
    expect([second.name, ...(await list({ sort, marker: second.id }))]).toEqual(["load", "Disk", "old"]);
    expect(await countAlarms(site, alice)).toEqual({ alarm: 1, "insufficient data": 1, ok: 1, disabled: 1 });
    await expect(list({ filter: is("actions", "x") })).rejects.toThrow("There is no field actions");
  });

  test("quotas hold, also for alarms that are made at once", async () => {
    const { site } = await openAlarms(dialect);
    await expect(setQuota(site, alice, { projectId: "a", limit: 9 })).rejects.toMatchObject(forbidden);
    await expect(getQuota(site, bob, { projectId: "a" })).rejects.toMatchObject(forbidden);
    await setQuota(site, root, { projectId: "a", limit: 2 });
    const made = await Promise.allSettled([1, 2, 3, 4].map(() => createAlarm(site, alice, onEvent("one"))));
    expect(made.flatMap(({ reason }) => reason?.message ?? [])).toEqual(
      Array(2).fill("Alarm quota exceeded for user alice on project a: the project may have 2"),
    );
    expect(await setQuota(site, root, { projectId: "a", limit: null })).toEqual({ projectId: "a", limit: -1, used: 2 });
    site.quotas.user = 2;
    await expect(createAlarm(site, alice, onEvent("one"))).rejects.toThrow("the user may have 2");
  });

  test("a project's quota counts the alarms that read all projects", async () => {
    const { site } = await openAlarms(dialect);
    await setQuota(site, root, { projectId: root.project, limit: 1 });
    await createAlarm(site, root, onEvent("one"));
    await expect(createAlarm(site, root, onEvent("two"))).rejects.toThrow("the project may have 1");
    expect(await getQuota(site, root)).toMatchObject({ limit: 1, used: 1 });
  });
});

test("a save that fails deletes the trust that it made, and none that the caller brought", async () => {
  const { site } = await openAlarms();
  const deleted = [];
  site.actions.trusts = { create: () => "made", isUsableBy: () => true, delete: (_caller, id) => deleted.push(id) };
  site.quotas.project = 0;
  const alarmActions = ["trust+http://heat/up", "trust+http://brought:delete@heat/up"];
  await expect(createAlarm(site, alice, onEvent("one", { alarmActions }))).rejects.toThrow("quota exceeded");
  expect(deleted).toEqual(["made"]);
});
