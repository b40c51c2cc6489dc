import { expect, test } from "vitest";
import { admin, describeDialects } from "../../../test/fixtures.ts";
import { allPages, ann, bob, startedCore } from "../../../test/indexer.ts";
import { callerOf, HOUR } from "../../index.ts";
import * as indexer from "../index.ts";

const DISK = {
  name: "disk",
  attributes: {
    label: { type: "string", maxLength: 5 },
    size: { type: "number", required: false, min: -1 },
    "in-use": { type: "bool", required: false },
    constructor: { type: "uuid", required: false },
  },
};

async function withDisks(dialect) {
  const { core, site } = await startedCore(dialect);
  await indexer.createResourceType(core, admin, DISK);
  const create = (originalId, attributes, more = {}) =>
    indexer.createResource(core, ann, { type: "disk", originalId, attributes: { label: "x", ...attributes }, ...more });
  return { core, site, create };
}

test("ids are Gnocchi's", () => {
  expect(indexer.resourceIdFor("1.2.3.4", "foobar")).toBe("a9c729cc-d1b0-5e6b-b5ba-8b5a7f45f1fc");
  expect(indexer.resourceIdFor("A9C729CCD1B05E6BB5BA8B5A7F45F1FC", "x")).toBe("a9c729cc-d1b0-5e6b-b5ba-8b5a7f45f1fc");
  for (const id of ["", "a/b", "a\0", "\ud800", "x".repeat(290)]) {
    expect(() => indexer.resourceIdFor(id, "x")).toThrow("resource id");
  }
});

describeDialects("resources", (dialect) => {
  test("a resource reads back as it was created, and a failed creation leaves nothing", async () => {
    const { core, create } = await withDisks(dialect);
    await expect(create("a", { label: "too long" })).rejects.toMatchObject({ field: ["attributes", "label"] });
    await expect(create("a", { label: undefined })).rejects.toThrow("label: a value is required");
    await expect(create("a", { colour: "red" })).rejects.toThrow("colour: resource type disk has no such attribute");
    await expect(create("a", {}, { startedAt: 2, endedAt: 1 })).rejects.toThrow("cannot be after end");
    await expect(create("a", {}, { metrics: [{ name: "m" }, { name: "n", policyName: "no" }] })).rejects.toThrow(
      "no does",
    );
    expect([await indexer.listResources(core, admin), await indexer.listMetrics(core, admin)]).toEqual([[], []]);

    const made = await create("a", { size: 0.1 }, { startedAt: 1_700_000_000_000_001, metrics: [{ name: "m" }] });
    expect(await indexer.getResource(core, ann, { id: made.id, type: "disk" })).toEqual(made);
    await expect(create("a")).rejects.toThrow(`Resource ${made.id} already exists`);
  });

  test("a type is in use until its last resource is deleted, with its metrics", async () => {
    const { core, create } = await withDisks(dialect);
    const { id } = await create("a", {}, { metrics: [{ name: "m" }] });
    await expect(indexer.deleteResourceType(core, admin, "disk")).rejects.toThrow("still in use");
    await indexer.deleteResource(core, ann, { id });
    await indexer.deleteResourceType(core, admin, "disk");
    expect(await indexer.listMetrics(core, admin)).toEqual([]);
    await expect(indexer.deleteResourceType(core, admin, "generic")).rejects.toThrow("still in use");

    const ensured = await Promise.all([1, 2, 3].map(() => indexer.ensureResourceType(core, DISK)));
    expect(ensured).toEqual(Array(3).fill(await indexer.getResourceType(core, bob, "disk")));
  });

  test("the owning project reads but doesn't write, and to others the resource is missing", async () => {
    const { core, create } = await withDisks(dialect);
    const ref = { id: (await create("a", {}, { projectId: "blue" })).id };
    const eve = callerOf("eve", "green", ["member"]);
    expect(await indexer.listResources(core, bob)).toHaveLength(1);
    expect(await indexer.listResources(core, eve, { history: true })).toEqual([]);
    expect(await indexer.listResources(core, { ...eve, listsEverything: true })).toHaveLength(1);
    for (const change of [indexer.updateResource, indexer.deleteResource]) {
      await expect(change(core, bob, ref, {})).rejects.toMatchObject({ kind: "forbidden" });
    }
    for (const operation of [
      indexer.getResource,
      indexer.resourceHistory,
      indexer.updateResource,
      indexer.deleteResource,
    ]) {
      await expect(operation(core, eve, ref, {})).rejects.toMatchObject({ kind: "not-found" });
    }
    await expect(indexer.assertResource(core, eve, { originalId: ref.id, at: 1 })).rejects.toThrow("already exists");
  });

  test("metrics can swap names and move, without a revision, but not be taken from another creator", async () => {
    const { core, create } = await withDisks(dialect);
    const first = await create("a", {}, { metrics: [{ name: "in" }, { name: "out" }] });
    const [one, two] = first.metrics.map((metric) => metric.id);
    const swapped = [
      { name: "in", id: two },
      { name: "out", id: one },
    ];
    await indexer.updateResource(core, ann, first, { metrics: swapped });
    expect(await indexer.getResource(core, ann, first)).toEqual({ ...first, metrics: swapped });
    await expect(indexer.updateResource(core, ann, first, { addMetrics: [{ name: "in" }] })).rejects.toThrow("already");
    await expect(indexer.createResource(core, bob, { originalId: "b", metrics: swapped })).rejects.toThrow("not exist");

    await create("c", {}, { metrics: [swapped[0]] });
    expect((await indexer.getResource(core, ann, first)).metrics).toEqual([swapped[1]]);
  });

  test("ten racing identical updates make one revision", async () => {
    const { core, site, create } = await withDisks(dialect);
    const made = await create("a", { size: 1 });
    site.now += HOUR;
    await Promise.all(
      Array.from({ length: 10 }, () => indexer.updateResource(core, ann, made, { attributes: { size: 2 } })),
    );
    expect(await indexer.resourceHistory(core, ann, made)).toMatchObject([
      { attributes: { label: "x", size: 1 }, revisionEnd: site.now },
      { attributes: { label: "x", size: 2 }, revisionStart: site.now, revisionEnd: null },
    ]);
  });

  test("pages sort by attributes of each type, over revisions too", async () => {
    const { core, create } = await withDisks(dialect);
    for (const [n, size] of [10, 9.5, null, -1, 10, 1e300].entries()) {
      const made = await create(`d${n}`, { size, "in-use": size === null ? null : n % 2 === 0 });
      if (n === 0) await indexer.updateResource(core, ann, made, { attributes: { size: 2 } });
    }
    const sortedBy = async (name, history) => {
      const query = { type: "disk", history, sort: [{ key: `attributes.${name}` }] };
      const list = (page) => indexer.listResources(core, ann, { ...query, ...page });
      const rows = await allPages(list, ({ id, revision }) => ({ id, revision }), 1);
      return rows.map((row) => row.attributes[name]);
    };
    expect(await sortedBy("size", true)).toEqual([-1, 2, 9.5, 10, 10, 1e300, undefined]);
    expect(await sortedBy("in-use", false)).toEqual([false, false, false, true, true, undefined]);
    await expect(sortedBy("colour", false)).rejects.toThrow("Sort key supplied is invalid");
  });
});
