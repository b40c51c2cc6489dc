import { expect, test } from "vitest";
import { admin, describeDialects } from "../../../test/fixtures.ts";
import { allPages, ann, bob, redReader, startedCore } from "../../../test/indexer.ts";
import { callerOf } from "../../index.ts";
import { addMeasures, UnknownMetrics } from "../../measures/index.ts";
import * as indexer from "../index.ts";

const namesOf = (rows) => rows.map((row) => row.name);
const byName = { sort: [{ key: "name" }] };

describeDialects("metrics", (dialect) => {
  test("the rules give the policy and the name gives the kind, unless they are stated", async () => {
    const { core } = await startedCore(dialect);
    await indexer.createRule(core, admin, { name: "cpu", metricPattern: "cpu*", policyName: "high" });
    const create = async (input) => {
      const { policy, kind } = await indexer.createMetric(core, ann, input);
      return [policy.name, kind];
    };
    expect(await create({ name: "cpu" })).toEqual(["high", "cumulative"]);
    expect(await create({ name: "image.serve" })).toEqual(["low", "delta"]);
    expect(await create({ name: "cpu", policyName: "bool", kind: "gauge" })).toEqual(["bool", "gauge"]);
    expect(await create({})).toEqual(["low", null]);
  });

  test("the creator's project writes, the owning project reads, and others see nothing", async () => {
    const { core } = await startedCore(dialect);
    const resource = { originalId: "vm", projectId: "blue", metrics: [{ name: "cpu" }] };
    const { id: resourceId, metrics } = await indexer.createResource(core, ann, resource);
    const [named, byId] = [{ resourceId, name: "cpu" }, { id: metrics[0].id }];

    for (const caller of [ann, redReader, bob, admin]) {
      expect(await indexer.getMetric(core, caller, named)).toMatchObject({ ...byId, ownerProject: "blue" });
      expect(namesOf(await indexer.listMetrics(core, caller))).toEqual(["cpu"]);
    }
    for (const project of ["green", "ed", "r_d", "%", "", null]) {
      const stranger = callerOf("eve", project, ["member"]);
      expect(await indexer.listMetrics(core, stranger)).toEqual([]);
      await expect(indexer.listMetrics(core, stranger, { marker: byId.id })).rejects.toThrow("Invalid marker");
      await expect(indexer.getMetric(core, stranger, byId)).rejects.toMatchObject({ kind: "forbidden" });
      await expect(indexer.getMetric(core, stranger, named)).rejects.toThrow(`Resource ${resourceId} does not exist`);
    }
    for (const caller of [redReader, bob]) {
      for (const attempt of [
        () => indexer.updateMetric(core, caller, byId, { unit: "s" }),
        () => indexer.deleteMetric(core, caller, byId),
        () => indexer.createMetric(core, caller, { resourceId, name: "more" }),
        () => indexer.ensureMetrics(core, caller, [{ resourceId, name: "more" }]),
      ]) {
        await expect(attempt()).rejects.toMatchObject({ kind: "forbidden" });
      }
    }
    expect(await indexer.updateMetric(core, ann, byId, { unit: "ns" })).toMatchObject({
      unit: "ns",
      kind: "cumulative",
    });
  });

  test("a deleted or detached metric takes no more measures under its name", async () => {
    const { core, site } = await startedCore(dialect);
    const metrics = [{ name: "deleted" }, { name: "detached" }];
    const { id: resourceId } = await indexer.createResource(core, ann, { originalId: "vm", metrics });
    const write = (name) => addMeasures(core, ann, [{ metric: { resourceId, name }, times: [site.now], values: [1] }]);
    await Promise.all([write("deleted"), write("detached")]);

    await indexer.deleteMetric(core, ann, { resourceId, name: "deleted" });
    await expect(write("deleted")).rejects.toThrow(UnknownMetrics);
    await indexer.updateResource(core, ann, { id: resourceId }, { metrics: [] });
    await expect(write("detached")).rejects.toThrow(UnknownMetrics);
    expect(await indexer.listMetrics(core, ann)).toMatchObject([{ name: "detached", resource: null }]);
  });

  test("racing calls to ensureMetrics make each metric once, and a failing call makes none", async () => {
    const { core } = await startedCore(dialect);
    const resources = await Promise.all(
      ["a", "b"].map((originalId) => indexer.createResource(core, ann, { originalId })),
    );
    const wanted = resources.flatMap(({ id }) =>
      Array.from({ length: 600 }, (_, n) => ({ resourceId: id, name: `m${n}` })),
    );
    const unknown = { resourceId: indexer.resourceIdFor("c", ann.creator), name: "m" };
    await expect(indexer.ensureMetrics(core, ann, [...wanted, unknown])).rejects.toMatchObject({
      ids: [unknown.resourceId],
    });
    expect(await indexer.listMetrics(core, ann)).toEqual([]);

    const lists = [wanted, wanted.toReversed(), [...wanted, ...wanted], wanted.slice(500, 700)];
    await Promise.all(lists.map((list) => indexer.ensureMetrics(core, ann, list)));
    const series = (await indexer.listMetrics(core, ann)).map((metric) => metric.series);
    expect([series.length, new Set(series).size]).toEqual([1200, 1200]);
  });

  test("search finds words in metrics' and resources' names, and leaves Orzo's own out", async () => {
    const { core } = await startedCore(dialect);
    await indexer.ensureResourceType(core, { name: "vm", attributes: { display_name: { type: "string" } } });
    const create = (originalId, display_name, name, internal = false) =>
      indexer.createResource(core, ann, {
        type: "vm",
        originalId,
        internal,
        attributes: { display_name },
        metrics: [{ name }],
      });
    await create("i-1", "Web front", "cpu_util");
    await create("i-2", "Database", "cpu.util");
    await create("self", "Orzo", "backlog", true);
    const search = async (search, internal) =>
      namesOf(await indexer.listMetrics(core, ann, { search, internal, ...byName }));

    expect(await search("CPU")).toEqual(["cpu.util", "cpu_util"]);
    expect(await search("cpu web")).toEqual(["cpu_util"]);
    expect(await search("u_u")).toEqual(["cpu_util"]);
    expect(await search("%")).toEqual([]);
    expect(await search("orzo")).toEqual([]);
    expect(await search("orzo", true)).toEqual(["backlog"]);
    expect(await indexer.listMetrics(core, ann, { search: "i-2" })).toMatchObject([
      { resource: { type: "vm", originalId: "i-2", displayName: "Database" } },
    ]);
  });

  test("search follows a renaming, and takes only long words for parts of ids", async () => {
    const { core } = await startedCore(dialect);
    await indexer.ensureResourceType(core, { name: "vm", attributes: { name: { type: "string" } } });
    const id = "db0123ab-0000-4000-8000-000000000000";
    const resource = { type: "vm", originalId: id, attributes: { name: "before" }, metrics: [{ name: "cpu" }] };
    const { metrics } = await indexer.createResource(core, ann, resource);
    await indexer.updateResource(core, ann, { id }, { attributes: { name: "after" } });
    const found = async (search) => [
      (await indexer.listMetrics(core, ann, { search })).length,
      (await indexer.listResources(core, ann, { search })).length,
    ];
    expect(await found("AFTER")).toEqual([1, 1]);
    expect(await found("before")).toEqual([0, 0]);
    expect(await found("db")).toEqual([0, 0]);
    expect(await found("DB0123AB")).toEqual([1, 1]);
    expect(await found(metrics[0].id)).toEqual([1, 0]);
  });

  test("a host's device is named, and found, by its host and itself", async () => {
    const { core } = await startedCore(dialect);
    const text = { type: "string", required: false };
    await indexer.createResourceType(core, admin, { name: "disk", attributes: { host_name: text, device_name: text } });
    for (const [originalId, device_name] of [
      ["1", "sda"],
      ["2", null],
    ]) {
      const attributes = { host_name: "node", device_name };
      await indexer.createResource(core, ann, { type: "disk", originalId, attributes, metrics: [{ name: "size" }] });
    }
    const found = async (search) =>
      (await indexer.listMetrics(core, ann, { search, sort: [{ key: "resourceName" }] })).map(
        (metric) => metric.resource.displayName,
      );
    expect(await found("node")).toEqual(["node", "node: sda"]);
    expect(await found("sda")).toEqual(["node: sda"]);
  });

  test("pages follow one another through ties and nulls, in every order", async () => {
    const { core } = await startedCore(dialect);
    const date = "2026-01-15T12:00:00.000Z";
    for (const name of ["a", null, "B", "a", null, date, date]) await indexer.createMetric(core, ann, { name });
    const paged = async (key) => {
      const list = (page) => indexer.listMetrics(core, ann, { sort: [{ key: "name", ...key }], ...page });
      return namesOf(await allPages(list, (last) => last.id, 1));
    };
    const ascending = [date, date, "B", "a", "a"];
    expect(await paged({})).toEqual([...ascending, null, null]);
    expect(await paged({ nulls: "first" })).toEqual([null, null, ...ascending]);
    expect(await paged({ descending: true })).toEqual([null, null, ...ascending.toReversed()]);
    expect(await paged({ descending: true, nulls: "last" })).toEqual([...ascending.toReversed(), null, null]);
  });
});
