import { expect, test } from "vitest";
import { alarmSiteOn, alice, bob, movesOf, ofVm, openCloud, rita, root, STEP, statesOf } from "../../test/alarms.ts";
import { admin, describeDialects, emptySite, scratchFolder } from "../../test/fixtures.ts";
import { HOUR } from "../base/index.ts";
import { backUp, restore } from "../maintenance/index.ts";
import {
  createSilence,
  endSilence,
  getQuota,
  listAlarmHistory,
  listAlarms,
  listSilences,
  setAlarmState,
  setQuota,
  withSilences,
} from "./index.ts";

describeDialects("silences", (dialect) => {
  test("a silence holds actions while the state moves, and its end tells what has changed", async () => {
    const { world, site, make, newVm, evaluate, told } = await openCloud(dialect);
    const [lasting, passing] = [await newVm([9]), await newVm([9])];
    const alarms = [
      await make(...ofVm(lasting), { name: "cpu lasting", state: "ok" }),
      await make(...ofVm(passing), { name: "cpu passing", state: "ok" }),
      await make(...ofVm(lasting), { name: "other", state: "ok" }),
    ];
    const silence = await createSilence(site, alice, {
      match: { name: "cpu *" },
      comment: "move",
      endsAt: world.now + HOUR,
    });
    expect(statesOf(await evaluate(...alarms))).toEqual(["alarm", "alarm", "alarm"]);
    expect(await told()).toMatchObject([{ alarm_name: "other" }]);
    expect((await listAlarmHistory(site, alice, { alarmId: alarms[0].id }))[0].detail.silenced).toBe(true);
    expect((await withSilences(site, alice, alarms)).map((one) => one.silence?.createdBy)).toEqual([
      "alice",
      "alice",
      undefined,
    ]);

    world.now += STEP;
    await passing.measure(1);
    await evaluate();
    await endSilence(site, alice, { id: silence.id });
    await evaluate();
    await evaluate();
    const payloads = await told();
    expect([payloads[0].alarm_name, ...movesOf(payloads)]).toEqual(["cpu lasting", "ok > alarm"]);
  });
});

test("a silence holds only what its maker may change, and only in its time", async () => {
  const { world, site, make } = await openCloud();
  const [hers, wide] = [await make("event", {}), await make("event", {}, {}, root)];
  const silence = (caller, more) =>
    createSilence(site, caller, { match: { type: "event" }, comment: "why", endsAt: world.now + 2 * HOUR, ...more });
  const held = async () => (await withSilences(site, root, [hers, wide])).map((one) => one.silence !== null);
  await expect(silence(rita)).rejects.toMatchObject({ kind: "forbidden" });
  await expect(silence(bob, { allProjects: true })).rejects.toMatchObject({ kind: "forbidden" });
  await expect(silence(bob, { match: { alarmId: hers.id } })).rejects.toMatchObject({ kind: "not-found" });
  await expect(silence(alice, { endsAt: world.now })).rejects.toThrow("endsAt: must be in the next 366 days");
  await expect(silence(alice, { match: {} })).rejects.toThrow("match: must name an alarm");
  await expect(silence(alice, { match: { alarmId: "", name: "*" } })).rejects.toThrow("alarmId: must not be empty");
  const his = await silence(bob);
  await silence({ ...bob, project: root.project });
  const planned = await silence(root, { allProjects: true, startsAt: world.now + HOUR });
  expect(await held()).toEqual([false, false]);
  expect(await listSilences(site, alice)).toEqual([planned]);
  await expect(endSilence(site, alice, { id: his.id })).rejects.toMatchObject({ kind: "not-found" });
  await expect(endSilence(site, alice, { id: planned.id })).rejects.toMatchObject({ kind: "forbidden" });
  world.now += HOUR;
  expect(await held()).toEqual([true, true]);
  world.now += HOUR;
  expect(await held()).toEqual([false, false]);
});

describeDialects("a backup", (dialect) => {
  test("carries alarms with their history, silences and quotas", async () => {
    const { world, core, site, make, newVm, evaluate } = await openCloud();
    const { id } = await make(...ofVm(await newVm([9])));
    await createSilence(site, alice, { match: { alarmId: id }, comment: "move", endsAt: world.now + HOUR });
    await setQuota(site, root, { projectId: "a", limit: 7 });
    await evaluate();
    const all = (from) =>
      Promise.all([listAlarms, listAlarmHistory, listSilences, getQuota].map((read) => read(from, alice)));
    const [folder, fresh] = [scratchFolder(), emptySite(dialect)];
    await backUp(core, admin, folder, () => {});
    const storageUrl = `file://${fresh.objectsFolder}`;
    await restore(folder, { indexerUrl: fresh.indexerUrl, storageUrl, log: {} }, () => {});
    const restored = alarmSiteOn(await fresh.open());
    expect(await all(restored)).toEqual(await all(site));
    await setAlarmState(restored, alice, { id, state: "ok" });
    expect(await listAlarmHistory(restored, alice)).toHaveLength(3);
  });
});
