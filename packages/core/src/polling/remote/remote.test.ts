import { randomBytes } from "node:crypto";
import { mkdirSync, readdirSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { admin, emptySite, scratchFolder } from "../../../test/fixtures.ts";
import { callerOf, Flow, MINUTE, SECOND, systemClock } from "../../base/index.ts";
import { listPollsters } from "../list.ts";
import { acceptAgentSamples, hearAgent } from "./operations.ts";
import { RemoteMembership } from "./remote-membership.ts";
import { ServerLink } from "./server-link.ts";
import { Spool } from "./spool.ts";

const log = { info() {}, warn() {}, error() {} };
const service = callerOf("agents", null, ["service"]);
const sampleOf = (volume, resource_metadata = {}) => ({
  ...{ name: "m", type: "gauge", unit: "B", volume, user_id: null, project_id: null },
  ...{ resource_id: "r", timestamp: 0, resource_metadata, source: "test" },
});

async function openSpool(folder, { up, maxBytes = 1 << 20 }) {
  const [flow, posts] = [new Flow(systemClock), []];
  const send = async (samples) => {
    if (!up) throw new Error("The server is away");
    posts.push(samples.map(({ volume }) => volume));
  };
  const spool = await Spool.open({ flow, log }, { folder, maxBytes, send });
  const add = (...samples) => spool.accept({ samples, events: [] });
  return { spool, posts, add, refusals: () => [...flow.stage("spool").refusals.values()] };
}

test("the spool outlasts its process, and a damaged file costs only its own samples", async () => {
  const folder = scratchFolder();
  const first = await openSpool(folder, { up: false });
  for (const volume of [1, 2, 3]) await first.add(sampleOf(volume));
  await first.add(...Array(6000).fill(sampleOf(4)));
  await first.spool.close();
  expect(first.spool).toMatchObject({ count: 6003, error: "The server is away" });
  truncateSync(join(folder, readdirSync(folder).sort()[1]), 20);

  const second = await openSpool(folder, { up: true });
  await second.add(sampleOf(5));
  await expect.poll(() => second.spool.count).toBe(0);
  await second.spool.close();
  expect(second.posts.flat()).toEqual([1, 3, ...Array(6000).fill(4), 5]);
  expect(Math.max(...second.posts.map((post) => post.length))).toBe(5000);
  expect(second.refusals()).toMatchObject([{ reason: "a spool file was damaged", count: 1 }]);
  expect(readdirSync(folder)).toEqual([]);
});

test("a full spool drops its oldest samples, and counts them", async () => {
  const folder = scratchFolder();
  const { spool, add, refusals } = await openSpool(folder, { up: false, maxBytes: 5 * 8192 });
  for (let volume = 1; volume <= 12; volume++)
    await add(sampleOf(volume, { noise: randomBytes(5000).toString("hex") }));
  await spool.close();
  expect(refusals()).toMatchObject([{ reason: "the spool was full", count: 7 }]);

  const next = await openSpool(folder, { up: true });
  await expect.poll(() => next.spool.count).toBe(0);
  // The first was already on its way.
  expect(next.posts.flat()).toEqual([1, 9, 10, 11, 12]);
});

test("only Orzo's acknowledgement counts, and a post that a proxy finds too large goes in halves", async () => {
  const reply = (status, body) => ({ status, url: new URL("http://orzo.test/"), body: Buffer.from(body) });
  const samples = [1, 2, 3, 4, 5].map((volume) => sampleOf(volume));
  for (const answer of [reply(200, "<html>Sign in</html>"), reply(400, "Use HTTPS")]) {
    const link = new ServerLink("http://orzo.test", async () => answer);
    await expect(link.postSamples(samples)).rejects.toMatchObject({ kind: "unavailable" });
  }

  const taken = [];
  await new ServerLink("http://orzo.test", async ({ body }) => {
    const volumes = JSON.parse(body).samples.map(({ volume }) => volume);
    if (volumes.length > 2) return reply(413, "");
    taken.push(...volumes);
    return reply(200, '{"accepted": 1, "refused": 0}');
  }).postSamples(samples);
  expect(taken).toEqual([1, 2, 3, 4, 5]);
});

test("a sample that a proxy finds too large by itself is counted, and holds up no other", async () => {
  const [flow, taken] = [new Flow(systemClock), []];
  const link = new ServerLink("http://orzo.test", async ({ url, body }) => {
    const status = body.length > 1000 ? 413 : 200;
    if (status === 200) taken.push(...JSON.parse(body).samples.map(({ volume }) => volume));
    return { status, url: new URL(url), body: Buffer.from('{"accepted": 1, "refused": 0}') };
  });
  const options = { folder: scratchFolder(), maxBytes: 1 << 20, send: link.postSamples.bind(link) };
  const spool = await Spool.open({ flow, log }, options);
  await spool.accept({ samples: [sampleOf(1), sampleOf(2, { text: "x".repeat(1000) }), sampleOf(3)], events: [] });
  await expect.poll(() => spool.count).toBe(0);
  expect(taken).toEqual([1, 3]);
  expect(flow.counts()).toMatchObject([{ received: 3, passed: 2, refused: [{ count: 1 }] }]);
});

test("what was written before the disk failed is sent", async () => {
  const folder = scratchFolder();
  const { add, posts } = await openSpool(folder, { up: true });
  mkdirSync(join(folder, "0000000000000002-1.v1.json.gz"));
  await expect(add(...Array(5001).fill(sampleOf(1)))).rejects.toThrow("EISDIR");
  await expect.poll(() => posts.flat().length).toBe(5000);
});

test("after an outage of the server, the other agents get the time to call it before they count as dead", async () => {
  let now = 0;
  const core = { flow: new Flow(systemClock), clock: () => now, uptime: () => now, log };
  const heartbeat = vi.fn(async () => []);
  heartbeat.mockResolvedValueOnce([{ id: "b", shares: {} }]).mockRejectedValueOnce(new Error("away"));
  const membership = new RemoteMembership(core, { heartbeat }, { id: "a", version: "1", timeout: 20 * SECOND });
  const counts = [];
  for (now of [0, MINUTE, 2 * MINUTE, 2 * MINUTE + 20 * SECOND]) {
    await membership.announce();
    counts.push(membership.peers.length);
  }
  expect(counts).toEqual([1, 1, 1, 0]);
});

test("the server lists live agents, tells each of those that share its work, and lets none speak for a node", async () => {
  const site = emptySite();
  const core = await site.open();
  const beat = (id, shares, state = "ok") => {
    const pollsters = [{ name: "m", origin: "", state, reason: null, intervals: [], lastRun: null, lastError: null }];
    const polling = { namespaces: [], groupPrefix: "", pollsters, errors: [], pending: 0, deliveryError: null, shares };
    return hearAgent(core, service, { id, version: "1", startedAt: 0, timeout: 20 * SECOND, flow: [], polling });
  };
  await beat("dead-agent", { x: 1 });
  site.now += MINUTE;
  await beat("a-agent", { x: 2 });
  await beat("other-agent", { y: 3 }, "failing");
  expect(await beat("b-agent", { x: 4 })).toEqual({ peers: [{ id: "a-agent", shares: { x: 2 } }] });
  await expect(beat("node-0a1b2c3d", {})).rejects.toMatchObject({ kind: "invalid", field: ["id"] });

  const [{ state, agents }] = (await listPollsters(core, admin)).pollsters;
  expect([state, ...agents.map(({ node }) => node)]).toEqual(["failing", "a-agent", "b-agent", "other-agent"]);
  await expect(listPollsters(core, service)).rejects.toMatchObject({ kind: "forbidden" });
});

test("the server takes the sound samples of a post, and counts the others", async () => {
  const [core, accept] = [{ flow: new Flow(systemClock) }, vi.fn()];
  const post = (samples) => acceptAgentSamples(core, service, { samples }, { accept });
  expect(await post([{ ...sampleOf(1), more: 1 }, sampleOf("2"), 3])).toEqual({ accepted: 1, refused: 2 });
  expect(accept.mock.calls).toEqual([[{ samples: [sampleOf(1)], events: [] }]]);
  expect(core.flow.counts()).toMatchObject([{ received: 3, passed: 1, refused: [{ count: 2 }] }]);
  await expect(post(Array(5001).fill(sampleOf(1)))).rejects.toMatchObject({ kind: "invalid", field: ["samples"] });
});
