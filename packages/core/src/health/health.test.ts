import { expect, onTestFinished, test, vi } from "vitest";
import { alarmSiteOn } from "../../test/alarms.ts";
import { admin, describeDialects } from "../../test/fixtures.ts";
import { settle, siteWithMetric, storedObjects, write } from "../../test/measures.ts";
import { createAlarm } from "../alarms/index.ts";
import { Membership } from "../cluster/index.ts";
import { callerOf, DAY, HOUR, MINUTE, SECOND } from "../index.ts";
import { createResource, installDefaults, listMetrics, listPolicies, listResources } from "../indexer/index.ts";
import { CommitQueue } from "../measures/commit-queue.ts";
import { storeStatus } from "../measures/index.ts";
import { HealthRecorder, readHealth, readHealthHistory, readProjectSummary } from "./index.ts";

async function newSite(options = {}) {
  const parts = await siteWithMetric(options);
  await installDefaults(parts.core, { defaultPolicies: false });
  return parts;
}

const recorderOn = (core, nodeId = "a") => new HealthRecorder(core, { nodeId, interval: MINUTE });

const points = (site, count) => Array.from({ length: count }, (_, n) => [site.now - n * SECOND, n]);

async function recordMinute(site, ...recorders) {
  site.now += MINUTE;
  for (const recorder of recorders) await recorder.record();
}

async function history(core, name) {
  const { series } = await readHealthHistory(core, admin, { range: { last: HOUR }, columns: 1000 });
  return series.find((one) => one.name === name)?.points.map(([, value]) => value);
}

/** Sends one heartbeat. */
const beat = (core, id, roles = ["metricd"]) => new Membership(core, { id, roles, version: "0" }).refresh();

describeDialects("a node's own metrics", (dialect) => {
  test("take one commit, and stay out of lists, the backlog and the node's counts", async () => {
    const { site, core, metric } = await newSite({ dialect });
    await recordMinute(site, recorderOn(core));
    expect(storedObjects(site)).toHaveLength(1);
    expect(await listResources(core, admin)).toEqual([]);
    expect((await listMetrics(core, admin)).map(({ id }) => id)).toEqual([metric.id]);
    expect((await listPolicies(core, admin)).map(({ name }) => name)).toEqual(["test"]);
    expect(core.flow.counts()).toEqual([]);
    const backlog = async () => (await storeStatus(core, admin, { details: true })).backlog;
    expect(await backlog()).toEqual({ measures: 0, metrics: 0, objects: 0, bytes: 0, oldestAt: null, byMetric: {} });

    site.now += SECOND;
    await write(core, metric, points(site, 3));
    expect(await backlog()).toMatchObject({ measures: 3, metrics: 1, objects: 1, oldestAt: site.now });
  });

  test("add up over the nodes, but for the site's gauges", async () => {
    const { site, core, metric, metricd } = await newSite({ dialect });
    const other = await site.open();
    const recorders = [recorderOn(core), recorderOn(other, "b")];
    await write(core, metric, points(site, 120));
    await write(other, metric, points(site, 60));
    await recordMinute(site, ...recorders);
    await settle(site, metricd, 0);
    await recordMinute(site, ...recorders);
    expect(await history(core, "measures.accepted")).toEqual([3, 0]);
    expect(await history(core, "backlog.measures")).toEqual([180, 0]);
    expect(await history(core, "backlog.age")).toEqual([60, 0]);

    // A total is not drawn while a node has yet to report its part.
    await recordMinute(site, recorders[0]);
    expect(await history(core, "measures.accepted")).toHaveLength(2);
  });
});

test("a record that is stored at the same moment as a user's write adds nothing to the charted backlog", async () => {
  const { site, core, metric } = await newSite();
  const recorder = recorderOn(core);
  const { submit } = CommitQueue.prototype;
  const held = [];
  const together = vi.spyOn(CommitQueue.prototype, "submit").mockImplementation(async function (...parts) {
    await new Promise((release) => {
      if (held.push(release) >= 2) for (const go of held) go();
    });
    return submit.apply(this, parts);
  });
  onTestFinished(() => together.mockRestore());

  await Promise.all([recordMinute(site, recorder), write(core, metric, points(site, 3))]);
  await recordMinute(site, recorder);
  expect(await history(core, "backlog.measures")).toEqual([0, 3]);
});

test("what was recorded while the store refused writes is stored afterwards", async () => {
  const { site, core, metric, metricd } = await newSite({ settings: { maxBacklog: 100 } });
  const recorder = recorderOn(core);
  await beat(core, "a");
  await write(core, metric, points(site, 100));
  expect(await readHealth(core, admin)).toMatchObject({ level: "failing", findings: [{ topic: "backlog" }] });
  await expect(write(core, metric, points(site, 30))).rejects.toThrow("backlog is full");
  await recordMinute(site, recorder);
  expect(await history(core, "backlog.measures")).toBeUndefined();

  await settle(site, metricd, 0);
  await recordMinute(site, recorder);
  expect(await history(core, "backlog.measures")).toEqual([100, 0]);
  expect(await history(core, "refused incoming: backlog full")).toEqual([0.5, 0]);
});

test("a node that has been gone for longer than its history is kept is forgotten", async () => {
  const { site, core } = await newSite();
  await recordMinute(site, recorderOn(core, "gone"));
  site.now += 30 * DAY;
  await recordMinute(site, recorderOn(core, "resting"));
  site.now += 6 * DAY;
  await recordMinute(site, recorderOn(core, "new"));
  const resources = await listResources(core, admin, { internal: true });
  expect(resources.map(({ originalId }) => originalId)).toEqual(["resting", "new"]);
});

test("the verdict names each cause, over all nodes, until it has passed", async () => {
  const { site, core, metric, metricd } = await newSite();
  const other = await site.open();
  const problems = async () => (await readHealth(core, admin)).findings.map(({ problem }) => problem);
  await Promise.all([beat(core, "a", ["api"]), beat(other, "b")]);
  expect(await readHealth(core, admin)).toMatchObject({ level: "healthy", findings: [] });

  core.flow.stage("pipeline").refuse("no meter", "first", 2);
  site.now += SECOND;
  other.flow.stage("pipeline").refuse("no meter", "second", 3);
  await beat(other, "b");
  await write(core, metric, points(site, 1));
  site.now += 3 * MINUTE;
  await beat(core, "a", ["api"]);
  expect(await problems()).toEqual([
    "metricd is behind: a measure has waited for 3 minutes",
    "No node runs metricd",
    "No heartbeat from b",
    "Refused in the last 15 minutes: no meter",
  ]);
  const { level, stages } = await readHealth(core, admin);
  expect(level).toBe("degraded");
  expect(stages[0].refused).toMatchObject([{ count: 5, example: "second" }]);

  await settle(site, metricd, 15 * MINUTE);
  await Promise.all([beat(core, "a", ["api"]), beat(other, "b")]);
  expect(await problems()).toEqual([]);
});

test("a member gets a summary of their own project, and nothing of the site's health", async () => {
  const { core } = await newSite();
  await createResource(core, admin, { originalId: "theirs", projectId: "blue" });
  await createResource(core, admin, { originalId: "ours", projectId: "red" });
  const member = { ...callerOf("maya", "red", ["member"]), listsEverything: true };
  expect(await readProjectSummary(core, member)).toMatchObject({
    types: [{ name: "generic", count: 1 }],
    changes: [{ name: "ours", what: "created" }],
  });
  await expect(readHealth(core, member)).rejects.toThrow("You may not");
  await expect(readHealthHistory(core, member, { range: { last: HOUR }, columns: 9 })).rejects.toThrow("You may not");
});

test("alarms that no node evaluates are a finding", async () => {
  const { core } = await newSite();
  await beat(core, "a");
  await createAlarm(alarmSiteOn(core), admin, { name: "any", type: "event", rule: {} });
  expect(await readHealth(core, admin)).toMatchObject({ findings: [{ problem: "No node evaluates alarms" }] });
  await beat(core, "b", ["alarms"]);
  expect(await readHealth(core, admin)).toMatchObject({ findings: [] });
});
