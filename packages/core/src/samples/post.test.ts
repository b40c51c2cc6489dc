import { expect, test } from "vitest";
import { admin } from "../../test/fixtures.ts";
import { ann, bob, redReader, startedCore } from "../../test/indexer.ts";
import { sample } from "../../test/samples.ts";
import { DAY, HOUR } from "../base/index.ts";
import { createResource, updateResource } from "../indexer/index.ts";
import { archiveSamples, postSamples } from "./index.ts";

const VOLUME = "37128ad6-daaa-4d22-9509-b7e1c6b08697";
const FORBIDDEN = { kind: "forbidden" };

async function poster() {
  const { site, core } = await startedCore();
  const sent = [];
  const destination = { creator: "orzo", intake: { accept: async ({ samples }) => sent.push(...samples) } };
  const plain = { name: "size", type: "gauge", unit: "B", volume: 1, resource_id: VOLUME };
  const postAll = (caller, list) =>
    postSamples(
      core,
      caller,
      list.map((more) => ({ ...plain, ...more })),
      destination,
    );
  return { site, core, sent, postAll, post: (caller, more = {}) => postAll(caller, [more]) };
}

test("a member posts only for the time in which the resource is their project's", async () => {
  const { site, core, sent, post } = await poster();
  await createResource(core, admin, { type: "generic", originalId: VOLUME, projectId: "blue" });
  await expect(post(ann, { resource_id: VOLUME.toUpperCase() })).rejects.toMatchObject(FORBIDDEN);
  await expect(post(bob, { timestamp: site.now + 2 * DAY })).rejects.toThrow("at most an hour ahead");

  site.now += DAY;
  await updateResource(core, admin, { type: "generic", id: VOLUME }, { projectId: "red" });
  await expect(post(ann, { timestamp: site.now - HOUR })).rejects.toMatchObject(FORBIDDEN);
  await expect(post(bob, { timestamp: site.now - HOUR })).rejects.toMatchObject(FORBIDDEN);
  await expect(post(redReader)).rejects.toMatchObject(FORBIDDEN);
  await post(ann);
  expect(sent).toMatchObject([{ project_id: "red", timestamp: site.now }]);
});

test("a resource that only the archive knows is not another project's to post to", async () => {
  const { core, sent, post } = await poster();
  await core.database.transaction((tx) => archiveSamples(tx, [sample({ resource_id: VOLUME })]));
  await expect(post(bob)).rejects.toMatchObject(FORBIDDEN);
  await post(ann);
  expect(sent).toMatchObject([{ project_id: "red" }]);
});

test("refuses too many samples, a long name, and metadata that would swell in the answer", async () => {
  const { sent, post, postAll } = await poster();
  const under = (length) => ({
    resource_metadata: { ["k".repeat(length)]: Object.fromEntries(Array.from({ length: 10 }, (_, n) => [`a${n}`, 1])) },
  });
  await expect(postAll(ann, Array(10_001).fill({}))).rejects.toThrow("at most 10000 samples");
  await expect(post(ann, { resource_id: "r".repeat(256) })).rejects.toThrow("255");
  await expect(post(ann, under(7000))).rejects.toThrow("with nested keys spelled out");
  await expect(postAll(ann, Array(1400).fill(under(5000)))).rejects.toThrow("at most 64 MiB");
  expect(sent).toEqual([]);
});
