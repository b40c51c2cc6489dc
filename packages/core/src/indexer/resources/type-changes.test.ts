import { expect, test } from "vitest";
import { admin, describeDialects } from "../../../test/fixtures.ts";
import { ann, startedCore } from "../../../test/indexer.ts";
import { callerOf } from "../../index.ts";
import * as indexer from "../index.ts";

const optional = { type: "string", required: false };
const required = { type: "string" };

async function withVms(dialect) {
  const { core } = await startedCore(dialect);
  await indexer.createResourceType(core, admin, { name: "vm", attributes: { flavor: optional, host: optional } });
  const id = indexer.resourceIdFor("web", ann.creator);
  return {
    core,
    change: (...changes) => indexer.updateResourceType(core, admin, "vm", changes),
    assert: (at, attributes) => indexer.assertResource(core, ann, { type: "vm", originalId: "web", at, attributes }),
    history: async () =>
      (await indexer.resourceHistory(core, ann, { id })).map((it) => [it.revisionStart, it.attributes]),
  };
}

describeDialects("changing a resource type", (dialect) => {
  test("a removed attribute leaves the history, and neither a late event nor adding it again brings it back", async () => {
    const { change, assert, history } = await withVms(dialect);
    await assert(10, { flavor: "s", host: "a" });
    await assert(20, { host: "b" });
    await assert(30, { flavor: "l", host: "c" });
    await change({ name: "host", definition: null });
    await change({ name: "host", definition: { type: "number", required: false } });
    expect(await history()).toEqual([
      [10, { flavor: "s" }],
      [30, { flavor: "l" }],
    ]);
    await assert(15, { flavor: "m" });
    expect(await history()).toEqual([
      [10, { flavor: "s" }],
      [15, { flavor: "m" }],
      [30, { flavor: "l" }],
    ]);
  });

  test("a fill goes wherever there was no value, and stays there when a late event arrives", async () => {
    const { change, assert, history } = await withVms(dialect);
    await assert(10, { flavor: "s" });
    await assert(20, { host: "b" });
    await assert(30, { host: null });
    await change({ name: "host", definition: required, fill: "?" });
    await assert(25, { flavor: "m" });
    expect(await history()).toEqual([
      [10, { flavor: "s", host: "?" }],
      [20, { flavor: "s", host: "b" }],
      [25, { flavor: "m", host: "b" }],
      [30, { flavor: "m", host: "?" }],
    ]);
    await change({ name: "host", definition: optional });
    expect((await assert(40, { host: null })).problems).toEqual([]);
  });

  test("the winner among events of one instant stays the winner", async () => {
    const { change, assert, history } = await withVms(dialect);
    await assert(10, { flavor: "a", host: "z" });
    await assert(10, { flavor: "b", host: "y" });
    await change({ name: "flavor", definition: null });
    expect(await history()).toEqual([[10, { host: "y" }]]);
  });

  test("a refused change leaves the type and its resources as they were", async () => {
    const { core, change, assert, history } = await withVms(dialect);
    await assert(10, { flavor: "s" });
    for (const [bad, message] of [
      [{ name: "host", definition: required }, "must not be empty if required=True"],
      [{ name: "host", definition: { ...required, maxLength: 2 }, fill: "long" }, "Option 'fill'"],
      [{ name: "host", definition: { type: "bool", required: false } }, "Changing string to bool"],
      [{ name: "constructor", definition: null }, "non-existent object 'constructor'"],
      [{ name: "creator", definition: optional }, "name creator is invalid"],
      [{ name: "__proto__", definition: optional }, "name __proto__ is invalid"],
    ]) {
      await expect(change({ name: "flavor", definition: null }, bad)).rejects.toThrow(message);
    }
    await expect(indexer.updateResourceType(core, ann, "vm", [])).rejects.toMatchObject({ kind: "forbidden" });
    expect(Object.keys((await indexer.getResourceType(core, ann, "vm")).attributes)).toEqual(["flavor", "host"]);
    expect(await history()).toEqual([[10, { flavor: "s" }]]);
  });

  test("resources that are written during a change all end up fitting the new type", async () => {
    const { core, change } = await withVms(dialect);
    const create = (name) =>
      indexer.createResource(core, ann, { type: "vm", originalId: name, attributes: { host: "a" } });
    const { id } = await create("first");
    const writes = (from) =>
      Array.from({ length: 5 }, (_, index) => [
        create(`vm${from + index}`),
        indexer.updateResource(core, ann, { id }, { attributes: { host: `h${from + index}` } }),
      ]).flat();
    const changes = [
      { name: "host", definition: null },
      { name: "zone", definition: required, fill: "z" },
    ];
    const outcomes = await Promise.allSettled([...writes(0), change(...changes), ...writes(5)]);
    for (const { reason } of outcomes) if (reason) expect(reason.message).toContain("no such attribute");
    for (const { attributes } of await indexer.listResources(core, ann, { history: true })) {
      expect(attributes).toEqual({ zone: "z" });
    }
  });
});

test("a service sets up types and policies and changes others' resources, but deletes none of them", async () => {
  const { core } = await startedCore();
  const service = callerOf("ceilometer", "services", ["service"]);
  await indexer.createPolicy(core, service, {
    name: "hourly",
    definition: [{ granularity: 3_600_000_000, points: 9 }],
  });
  await indexer.createResourceType(core, service, { name: "vm" });
  await indexer.updateResourceType(core, service, "vm", [{ name: "host", definition: optional }]);
  const { id, metrics } = await indexer.createResource(core, ann, {
    type: "vm",
    originalId: "a",
    metrics: [{ name: "cpu" }],
  });
  await indexer.updateResource(core, service, { id }, { attributes: { host: "a" } });
  expect(await indexer.deleteResources(core, service, { filter: { op: "and", filters: [] } })).toBe(0);
  for (const attempt of [
    () => indexer.deleteResource(core, service, { id }),
    () => indexer.deleteMetric(core, service, { id: metrics[0].id }),
    () => indexer.deleteResourceType(core, service, "vm"),
    () => indexer.deletePolicy(core, service, "hourly"),
  ]) {
    await expect(attempt()).rejects.toMatchObject({ kind: "forbidden" });
  }
});
