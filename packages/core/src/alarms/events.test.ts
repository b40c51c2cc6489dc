import { expect, test } from "vitest";
import { alarmSiteOn, alice, bob, movesOf, openAlarms, root, statesOf } from "../../test/alarms.ts";
import { admin, describeDialects, emptySite } from "../../test/fixtures.ts";
import { event, openNode } from "../../test/pipeline.ts";
import { MINUTE } from "../base/index.ts";
import { createAlarm, eventAlarmHook, listAlarmHistory, updateAlarm } from "./index.ts";

const UNKNOWN = "insufficient data";

async function openListener(dialect) {
  const { site: world, core, pipeline, send } = await openNode(emptySite(dialect));
  pipeline.eventHooks.add(eventAlarmHook(core));
  const happening = (type, traits) => event(type, world.now, { tenant_id: "a", ...traits });
  return { ...(await openAlarms(dialect, world, core)), send, happening };
}

describeDialects("event alarms", (dialect) => {
  test("a redelivered event fires once, also an alarm that another node has just made or changed", async () => {
    const { world, site, send, happening, told } = await openListener(dialect);
    await send(happening("vm.update", { state: "error" }));
    const elsewhere = dialect === "sqlite" ? site : alarmSiteOn(await world.open());
    const rule = { event_type: "vm.*", query: [{ field: "traits.state", value: "error" }] };
    const made = { name: "broken", type: "event", rule, repeatActions: true, alarmActions: ["log://"] };
    const { id } = await createAlarm(elsewhere, alice, made);
    const [first, second] = [1, 2].map(() => happening("vm.update", { state: "error" }));
    await send(
      first,
      happening("vm.update", { state: "active" }),
      happening("disk.update", { state: "error" }),
      second,
    );
    await send(first);
    const payloads = await told();
    expect(movesOf(payloads)).toEqual([`${UNKNOWN} > alarm`, "alarm > alarm"]);
    expect(payloads[0]).toMatchObject({
      reason: `Event <id=${first.message_id},event_type=vm.update> hits the query <query=[{"field": "traits.state", "op": "eq", "type": "", "value": "error"}]>.`,
      reason_data: {
        type: "event",
        event: {
          traits: [
            ["tenant_id", 1, "a"],
            ["state", 1, "error"],
          ],
        },
      },
    });
    expect(await listAlarmHistory(site, alice, { alarmId: id })).toHaveLength(3);

    await updateAlarm(elsewhere, alice, { id, rule: { event_type: "disk.*" } });
    await send(happening("vm.update", { state: "error" }), happening("disk.update"));
    expect((await told()).map(({ reason_data }) => reason_data.event.event_type)).toEqual(["disk.update"]);
  });
});

test("an alarm hears its own project, and compares by type", async () => {
  const { make, send, happening, evaluate } = await openListener();
  const where = (field, op, value, type) => make("event", { query: [{ field, op, value, type }] });
  const expected = new Map([
    [await make("event", {}, {}, bob), UNKNOWN],
    [await make("event", {}, {}, root), UNKNOWN],
    [await make("event", { all_projects: true }, {}, root), "alarm"],
    [await make("event", {}, {}, admin), "alarm"],
    [await make("event", {}, { enabled: false }), UNKNOWN],
    [await make("event", {}, { timeConstraints: [{ name: "night", start: "0 0 * * *", duration: 60 }] }), UNKNOWN],
    [await where("traits.vcpus", "gt", "9"), "alarm"],
    [await where("traits.vcpus", "gt", "9", "string"), UNKNOWN],
    [await where("traits.flavor", "eq", "7", "integer"), "alarm"],
    [await where("traits.gone", "ne", "x"), "alarm"],
    [await where("traits.gone", "lt", "x"), UNKNOWN],
    [await where("generated", "ge", "2026-01-15T00:00:00"), "alarm"],
  ]);
  await send(happening("vm.create", { vcpus: 16, flavor: "07" }));
  expect(statesOf(await evaluate(...expected.keys()))).toEqual([...expected.values()]);
});

test("an alarm resets itself once its event has stopped, or at a clearing one", async () => {
  const { world, make, send, happening, evaluate, told } = await openListener();
  const timed = await make("event", { event_type: "down", reset_after: 120 });
  const cleared = await make("event", { event_type: "*", reset_on: { event_type: "up" } });
  const plain = await make("event", { event_type: "down" });
  const after = async (minutes) => {
    world.now += minutes * MINUTE;
    return statesOf(await evaluate(timed, cleared, plain));
  };
  await send(happening("down"));
  expect(await after(1)).toEqual(["alarm", "alarm", "alarm"]);
  await send(happening("down"));
  expect(await after(1)).toEqual(["alarm", "alarm", "alarm"]);
  expect(await told()).toHaveLength(3);
  expect(await after(1)).toEqual(["ok", "alarm", "alarm"]);
  await send(happening("up"));
  expect(await after(1)).toEqual(["ok", "ok", "alarm"]);
  expect(movesOf(await told())).toEqual(["alarm > ok", "alarm > ok"]);
});

test("an event with a number that JSON lacks leaves its alarm and its callback readable", async () => {
  const { make, send, happening, evaluate, told } = await openListener();
  const alarm = await make("event", {});
  await send({ ...happening("vm.update"), raw: { payload: { progress: NaN, limit: Infinity } } });
  expect(statesOf(await evaluate(alarm))).toEqual(["alarm"]);
  expect((await told())[0].reason_data.event.raw).toEqual({ payload: { progress: "NaN", limit: "Infinity" } });
});

test("an alarm resets outside its time constraints too", async () => {
  const { world, make, send, happening, evaluate } = await openListener();
  const atNight = { state: "alarm", timeConstraints: [{ name: "night", start: "0 0 * * *", duration: 60 }] };
  const timed = await make("event", { event_type: "down", reset_after: 60 }, atNight);
  const cleared = await make("event", { event_type: "down", reset_on: { event_type: "up" } }, atNight);
  await send(happening("up"));
  world.now += MINUTE;
  expect(statesOf(await evaluate(timed, cleared))).toEqual(["ok", "ok"]);
});
