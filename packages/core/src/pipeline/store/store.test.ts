import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { admin, describeDialects, emptySite } from "../../../test/fixtures.ts";
import { at, event, fileWith, idOf, oneSink, openNode, sample, TEN } from "../../../test/pipeline.ts";
import { DAY, MINUTE } from "../../base/index.ts";
import { createResourceType, deleteResource } from "../../indexer/index.ts";

const UPSTREAM = "/usr/lib/python3/dist-packages/ceilometer/publisher/data/gnocchi_resources.yaml";
const VM = "0b1f5c52-7d0e-4a3c-9d55-3f1a2b6c7d8e";

const memory = (minutes, flavor_id, changes) =>
  sample({
    name: "memory",
    resource_id: VM,
    project_id: "p",
    timestamp: at(minutes),
    resource_metadata: { flavor_id },
    ...changes,
  });
const disk = (minutes, name) =>
  memory(minutes, "", {
    name: "disk.device.usage",
    resource_id: name,
    resource_metadata: { disk_name: name, instance_id: VM },
  });
const deletion = (minutes) => event("compute.instance.delete.start", at(minutes), { instance_id: VM });
const flavors = async (node) =>
  (await node.history(VM)).map((it) => [(it.revisionStart - TEN) / MINUTE, it.attributes.flavor_id]);

describeDialects("the store publisher", (dialect) => {
  test("a resize that is delivered late starts its revision at its own time, on any node", async () => {
    const site = emptySite(dialect);
    const [one, two] = [await openNode(site), await openNode(site)];
    for (const minutes of [0, 30, 45]) await one.send(memory(minutes, "A"));
    await two.send(memory(15, "B"));
    expect(await flavors(one)).toEqual([
      [0, "A"],
      [15, "B"],
      [30, "A"],
    ]);
    await two.send(memory(50, "B"));
    await one.send(memory(55, "A"), memory(-5, "A"));
    expect(await flavors(one)).toEqual([
      [-5, "A"],
      [15, "B"],
      [30, "A"],
      [50, "B"],
      [55, "A"],
    ]);
    expect((await one.resource(VM)).startedAt).toBe(at(-5));
  });

  test("a revision that is told of a week late ends within its day", async () => {
    const node = await openNode(emptySite(dialect));
    await node.send(...[0, 30, 60, 1440, 2880].map((minutes) => memory(minutes, "A")));
    node.site.now += 7 * DAY;
    await node.pipeline.tick();
    await node.send(memory(15, "B"));
    expect(await flavors(node)).toEqual([
      [0, "A"],
      [15, "B"],
      [60, "A"],
    ]);
  });

  test("disks end with their instance, whichever is heard of first", async () => {
    const { send, resource } = await openNode(emptySite(dialect));
    const other = { ...disk(0, "vdz"), resource_metadata: { instance_id: idOf("other") } };
    await send(memory(0, "A"), disk(0, "vda"), other);
    await send(deletion(20), disk(5, "vdb"));
    await send(disk(10, "vdc"));
    for (const id of [VM, "vda", "vdb", "vdc"]) expect((await resource(id)).endedAt).toBe(at(20));
    expect(await resource("vdc")).toMatchObject({
      type: "instance_disk",
      startedAt: at(10),
      attributes: { name: "vdc" },
    });
    expect((await resource("vdz")).endedAt).toBeNull();
  });

  test("a generic resource takes its type from the first sample that has one", async () => {
    const { send, resource, metric } = await openNode(emptySite(dialect), { defaultPolicies: true });
    await send(sample({ resource_id: VM }));
    expect((await resource(VM)).type).toBe("generic");
    await send(memory(5, "A"), sample({ resource_id: VM, timestamp: at(5) }));
    expect(await resource(VM)).toMatchObject({ type: "instance", projectId: "p", attributes: { flavor_id: "A" } });
    expect((await metric(VM, "fan.speed")).policy.name).toBe("low");
    expect((await metric(VM, "memory")).policy.name).toBe("ceilometer-low");
  });

  test("a resource that is deleted while it is measured comes back, and no sample is lost", async () => {
    const { core, send, points } = await openNode(emptySite(dialect));
    await send(memory(0, "A"), memory(1, "A"));
    await deleteResource(core, admin, { id: VM });
    await send(memory(5, "A"));
    expect(await points(VM, "memory")).toEqual([[5, 1]]);
  });
});

test("a measure from before the deletion is stored, and changes nothing else", async () => {
  const { send, history, points } = await openNode();
  await send(memory(0, "A"), deletion(120));
  const before = await history(VM);
  await send(memory(120, "A", { timestamp: at(120) - 4e6 }));
  expect(await history(VM)).toEqual(before);
  expect(before.map(({ endedAt }) => endedAt)).toEqual([null, at(120)]);
  expect(await points(VM, "memory")).toEqual([
    [0, 1],
    [115, 1],
  ]);
});

const created = {
  instance_id: VM,
  instance_type_id: 7,
  instance_flavor_id: "gp-small",
  availability_zone: "az",
  project_id: "p",
};

for (const [whose, resourcesFile] of [
  ["the shipped", undefined],
  ["Ceilometer's", UPSTREAM],
]) {
  test.skipIf(resourcesFile && !existsSync(resourcesFile)).each([["creation"], ["deletion"]])(
    `under ${whose} definitions a short-lived VM has its flavor and its end, when its %s comes first`,
    async (first) => {
      const { send, resource, metric } = await openNode(undefined, { resourcesFile });
      const resource_metadata = { flavor_id: "gp-small", launched_at: "2026-01-15 10:00:00+00:00", deleted_at: "" };
      const creation = [
        memory(0, "", { name: "cpu", resource_metadata }),
        event("compute.instance.create.end", at(0), created),
      ];
      for (const batch of first === "creation" ? [creation, [deletion(2)]] : [[deletion(2)], creation])
        await send(...batch);
      expect(await resource(VM)).toMatchObject({ type: "instance", projectId: "p", startedAt: at(0), endedAt: at(2) });
      expect((await resource(VM)).attributes).toEqual({
        flavor_id: "gp-small",
        availability_zone: "az",
        launched_at: TEN,
      });
      expect((await metric(VM, "cpu")).policy.name).toBe("ceilometer-low-rate");
    },
  );
}

test.each([
  [7, "flavor_id: Invalid input: expected string, received number"],
  [null, "flavor_id: a value is required"],
])("with the flavor id %s the measure is stored, and the problem shown", async (flavor, problem) => {
  const { send, points, counts } = await openNode();
  await send(memory(0, flavor));
  expect(await points(VM, "memory")).toEqual([[0, 1]]);
  expect(counts("resource updates").refused).toMatchObject([{ example: `${VM}: ${problem}` }]);
});

test("a change of owner starts a revision, but one who only uses a resource does not become its owner", async () => {
  const { send, history } = await openNode();
  const image = (minutes, name, type, project_id) => sample({ name, type, project_id, timestamp: at(minutes) });
  await send(image(0, "image.size", "gauge", "a"));
  await send(image(1, "image.download", "delta", "visitor"), image(2, "image.size", "gauge", null));
  await send(image(3, "image.size", "gauge", "b"));
  expect((await history("r1")).map(({ projectId }) => projectId)).toEqual(["a", "b"]);
});

test("the URL's options choose the policy, the definitions and the project to leave out", async () => {
  const file = fileWith(
    "resources:\n- {resource_type: fan, metrics: [fan.speed], attributes: {bay: resource_metadata.bay}}",
  );
  const yaml = oneSink([`gnocchi://?archive_policy=high&filter_project=service&resources_definition_file=${file}`]);
  const findProjects = async (name, domain) => (name === "service" && domain === "Default" ? ["s1"] : []);
  const { core, send, resource, metric, counts } = await openNode(undefined, {
    yaml,
    findProjects,
    defaultPolicies: true,
  });
  await send(sample({ resource_metadata: { bay: 2 } }), sample({ resource_id: "r2", project_id: "s1" }));
  expect((await metric("r1", "fan.speed")).policy.name).toBe("high");
  await expect(resource("r2")).rejects.toMatchObject({ kind: "not-found" });
  expect(counts("resource updates").refused).toMatchObject([{ example: "r1: there is no resource type fan" }]);

  await createResourceType(core, admin, { name: "fan", attributes: { bay: { type: "number" } } });
  await send(sample({ resource_metadata: { bay: 2 }, timestamp: at(1) }));
  expect(await resource("r1")).toMatchObject({ type: "fan", attributes: { bay: 2 } });
});

test.each(["lwo", "empty"])("the policy %s can't be had, which costs no sample", async (name) => {
  const empty = "{name: empty, definition: [{granularity: 60}], aggregation_methods: [mean, -mean]}";
  const resourcesFile = fileWith(`{archive_policies: [${empty}], resources: []}`);
  const yaml = oneSink([`gnocchi://?archive_policy=${name}`]);
  const { send, metric, counts } = await openNode(undefined, { yaml, resourcesFile });
  await send(sample());
  expect((await metric("r1", "fan.speed")).policy.name).toBe("ceilometer-low");
  expect(counts("resource updates").refused).toMatchObject([{ reason: "its archive policy does not exist" }]);
});

test("faulty definitions are named with their line", async () => {
  const resourcesFile = fileWith(
    "resources:\n- resource_type: a\n  metrics: [b]\n  attributes:\n    c: d.[",
    "resources.yaml",
  );
  await expect(openNode(undefined, { resourcesFile })).rejects.toThrow(
    /resources\.yaml, line 5: resources\.0\.attributes\.c/,
  );
});
