import { expect, test, vi } from "vitest";
import { admin, describeDialects, emptySite } from "../../test/fixtures.ts";
import { SECOND } from "../base/index.ts";
import {
  deleteResource,
  getMetric,
  getResource,
  installDefaults,
  resourceHistory,
  resourceIdFor,
} from "../indexer/index.ts";
import { storeStatus } from "../measures/index.ts";
import { hostMappings } from "../polling/index.ts";
import { Pipeline, StorePublisher } from "./index.ts";

const hostId = resourceIdFor("node1", "orzo");

async function openPipeline(dialect, { defaultPolicies = false, others = [] } = {}) {
  const site = emptySite(dialect);
  const core = await site.open();
  await installDefaults(core, { defaultPolicies });
  const store = new StorePublisher(core, { creator: "orzo", mappings: hostMappings(10 * SECOND) });
  const pipeline = new Pipeline(core.flow, [...others, store]);
  const send = (...changes) => {
    site.now += 10 * SECOND;
    const sample = {
      ...{ name: "host.cpu.util", type: "gauge", unit: "%", volume: 12.5, user_id: null, project_id: null },
      ...{ resource_id: "node1", timestamp: site.now, resource_metadata: { host_name: "node1" }, source: "host" },
    };
    return pipeline.accept({ samples: changes.map((change) => ({ ...sample, ...change })), events: [] });
  };
  const counts = (name) => core.flow.counts().find(({ stage }) => stage === name);
  const stored = async () => (await storeStatus(core, admin)).backlog.measures;
  return { core, send, counts, stored };
}

describeDialects("the pipeline", (dialect) => {
  test("first samples, arriving together, create their type, policy, resource and metrics", async () => {
    const { core, send, counts, stored } = await openPipeline(dialect);
    await Promise.all([send({}), send({ name: "host.cpu.time", type: "cumulative", unit: "ns" })]);

    expect(counts("publisher store")).toMatchObject({ received: 2, passed: 2, refused: [] });
    expect(await stored()).toBe(2);
    expect(await getResource(core, admin, { id: hostId })).toMatchObject({
      type: "host",
      creator: "orzo",
      attributes: { host_name: "node1" },
    });
    const metric = await getMetric(core, admin, { resourceId: hostId, name: "host.cpu.time" });
    expect(metric).toMatchObject({ unit: "ns", kind: "cumulative", policy: { name: "host-10s" } });
    expect(metric.policy.definition[0].granularity).toBe(10 * SECOND);
  });

  test("a resource that is deleted while it is measured comes back, and no sample is lost", async () => {
    const { core, send, counts } = await openPipeline(dialect);
    await send({});
    await deleteResource(core, admin, { id: hostId });
    await send({});
    expect(counts("publisher store")).toMatchObject({ received: 2, passed: 2, refused: [] });
    expect((await getResource(core, admin, { id: hostId })).metrics).toHaveLength(1);
  });
});

test("known samples cost one transaction, however many they are", async () => {
  const { core, send } = await openPipeline();
  const hosts = Array.from({ length: 20 }, (_, index) => ({ resource_id: `node${index}` }));
  await send(...hosts);
  const transaction = vi.spyOn(core.database, "transaction");
  await send(...hosts);
  expect(transaction).toHaveBeenCalledTimes(1);
});

test("a change of owner starts a revision", async () => {
  const { core, send } = await openPipeline();
  for (const project_id of ["a", "a", "b"]) await send({ project_id });
  const history = await resourceHistory(core, admin, { id: hostId });
  expect(history.map((revision) => revision.projectId)).toEqual(["a", "b"]);
});

test("a meter with no mapping lands on a generic resource, under the rules' policy", async () => {
  const { core, send } = await openPipeline("sqlite", { defaultPolicies: true });
  await send({ name: "fan.speed" });
  expect((await getResource(core, admin, { id: hostId })).type).toBe("generic");
  expect((await getMetric(core, admin, { resourceId: hostId, name: "fan.speed" })).policy.name).toBe("low");
});

test("each stage counts what it refuses, and the other samples are stored", async () => {
  const failing = { name: "udp", publish: () => Promise.reject(new Error("unreachable")) };
  const { send, counts, stored } = await openPipeline("sqlite", { others: [failing] });
  await send(
    {},
    { volume: Number.NaN },
    { resource_id: "a/b" },
    { resource_id: "n2", resource_metadata: { host_name: 7 } },
  );

  expect(await stored()).toBe(2);
  expect(counts("pipeline").refused).toMatchObject([
    { reason: "volume is not a finite number", count: 1, example: "host.cpu.util of node1" },
    { reason: "a publisher failed", count: 3, example: "udp: unreachable" },
  ]);
  expect(counts("publisher store")).toMatchObject({
    received: 3,
    passed: 2,
    refused: [{ count: 1, example: expect.stringContaining("'/' is not supported") }],
  });
  expect(counts("resource updates").refused).toMatchObject([{ example: expect.stringContaining("n2: host_name") }]);
});
