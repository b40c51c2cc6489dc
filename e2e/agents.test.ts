import { copyFileSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { hasKeystone, passwordOf, startKeystone } from "./support/keystone.ts";
import { runOrzo } from "./support/orzo.ts";
import { listPollsters, SAMPLE_MAKER, valuesOf, writeFiles } from "./support/plugins.ts";
import { orzoForTest, scratchFolder } from "./support/vitest.ts";

const PATIENCE = { timeout: 90_000, interval: 200 };

/** Gives a sample of 1 for each poll, and writes each poll into a ledger. */
const TALLY = `import { appendFileSync } from "node:fs";
${SAMPLE_MAKER}
export default {
  name: "tally",
  setup: ({ options }) => ({
    discoveries: [{ name: "things", discover: async () => Array.from({ length: options.count }, (_, n) => "thing-" + n) }],
    pollsters: [{
      name: "tally",
      discovery: "things",
      async poll({ resources }) {
        appendFileSync(options.ledger, JSON.stringify({ by: options.by, at: Date.now(), resources }) + "\\n");
        return [sample("tally", resources[0], 1)];
      },
    }],
  }),
};`;

function tally({ count, seconds }) {
  const folder = writeFiles(scratchFolder(), { "plugins/tally.mjs": TALLY, ledger: "" });
  const ledger = join(folder, "ledger");
  return {
    settingsOf: (by) => ({
      "cluster.timeout": "6s",
      "plugins.folder": join(folder, "plugins"),
      "plugins.options.tally.count": count,
      "plugins.options.tally.ledger": ledger,
      "plugins.options.tally.by": by,
      "polling.pollster_list": "tally",
      "polling.default_interval": seconds,
      "polling.shuffle": 0,
    }),
    polls: () =>
      readFileSync(ledger, "utf8")
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line))
        .map((poll) => ({ ...poll, round: Math.floor(poll.at / 1000 / seconds) })),
  };
}

const remoteAgent = (server, settings, dataDir) =>
  orzoForTest({ dataDir, args: ["--roles", "polling"], settings: { "agent.url": server.url, ...settings } });

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const storedTally = async (orzo) => sum(await valuesOf(orzo, "tally", "sum"));

test("a node and a remote agent share 1,000 resources, and the node takes over when the agent is killed", async () => {
  const { settingsOf, polls } = tally({ count: 1000, seconds: 3 });
  const node = await orzoForTest({ settings: { "auth.mode": "basic", ...settingsOf("node") } });
  const agent = await remoteAgent(node, { "agent.user": "admin", ...settingsOf("agent") });
  // Until they have heard of each other, each does it all.
  const sharesOf = (round) => {
    const divided = polls().filter((poll) => poll.round === round && poll.resources.length < 1000);
    return ["node", "agent"].map((by) => divided.find((poll) => poll.by === by)?.resources);
  };
  const sharedRound = () => polls().find(({ round }) => sharesOf(round).every(Boolean))?.round;

  await expect.poll(sharedRound, PATIENCE).toBeDefined();
  const shares = sharesOf(sharedRound());
  expect([shares.flat().length, new Set(shares.flat()).size]).toEqual([1000, 1000]);
  expect(Math.min(...shares.map((share) => share.length))).toBeGreaterThan(400);
  const nodes = (await node.request("GET", "/trpc/health.nodes")).body.result.data;
  expect(nodes.filter(({ remote }) => remote)).toMatchObject([{ alive: true, roles: ["polling"] }]);
  expect(readdirSync(agent.dataDir).sort()).toEqual(["lock", "node-id", "spool"]);

  await agent.kill();
  const killedAt = Date.now();
  const takenOver = () => polls().some(({ at, resources }) => at > killedAt && new Set(resources).size === 1000);
  await expect.poll(takenOver, PATIENCE).toBe(true);
});

test("a remote agent spools while the server is down, outlasts a kill, and each sample is stored once", async () => {
  const { settingsOf, polls } = tally({ count: 1, seconds: 1 });
  const [serverDir, agentDir] = [scratchFolder(), scratchFolder()];
  const first = await orzoForTest({ dataDir: serverDir, settings: { "polling.enabled": false } });
  await runOrzo(["user", "add", "agents", "--role", "service", "--data-dir", serverDir]);
  const { stdout } = await runOrzo(["token", "create", "agents", "--name", "hosts", "--data-dir", serverDir]);
  const settings = { "agent.token": stdout.trim(), ...settingsOf("agent") };
  const agent = await remoteAgent(first, settings, agentDir);
  await expect.poll(() => storedTally(first), PATIENCE).toBeGreaterThan(0);

  await first.kill();
  const spool = join(agentDir, "spool");
  const spooled = () => readdirSync(spool).filter((name) => name.endsWith(".gz"));
  await expect.poll(() => spooled().length, PATIENCE).toBeGreaterThan(2);
  await agent.kill();
  // The kill can fall between a poll and its sync, so the last poll counts only if it reached the spool.
  const files = spooled().sort();
  const newest = JSON.parse(gunzipSync(readFileSync(join(spool, files.at(-1))))).at(-1).timestamp / 1000;
  const expected = polls().filter(({ at }) => at <= newest).length;
  // As if an acknowledgement had been lost: the same samples again, under a later number.
  copyFileSync(join(spool, files[0]), join(spool, `1${files[0].slice(1)}`));

  const restarted = await remoteAgent(first, { ...settings, "polling.enabled": false }, agentDir);
  const port = new URL(first.url).port;
  const second = await orzoForTest({
    ...{ dataDir: serverDir, password: first.password, args: ["--port", port] },
    settings: { "polling.enabled": false },
  });
  await expect.poll(spooled, PATIENCE).toEqual([]);
  expect(await storedTally(second)).toBe(expected);

  expect((await restarted.stop()).code).toBe(0);
  expect((await listPollsters(second)).agents).toEqual([]);
  expect(agent.output.stderr + restarted.output.stderr).not.toContain(settings["agent.token"]);
});

test("store down: what is polled meanwhile is stored afterwards, once", async () => {
  const { settingsOf, polls } = tally({ count: 1, seconds: 1 });
  const cwd = scratchFolder();
  const orzo = await orzoForTest({ cwd, settings: { "auth.mode": "basic", ...settingsOf("node") } });
  await expect.poll(() => storedTally(orzo), PATIENCE).toBeGreaterThan(0);
  const agent = async () => (await listPollsters(orzo)).agents[0];

  const objects = join(orzo.dataDir, "objects");
  renameSync(objects, `${objects}-away`);
  writeFiles(orzo.dataDir, { objects: "not a folder" });
  await expect.poll(async () => (await agent()).pending, PATIENCE).toBeGreaterThan(2);
  writeFiles(cwd, { "polling.yaml": "sources: []" });
  await expect.poll(async () => (await listPollsters(orzo)).pollsters[0].state, PATIENCE).toBe("disabled");

  renameSync(objects, `${objects}-file`);
  renameSync(`${objects}-away`, objects);
  await expect.poll(agent, PATIENCE).toMatchObject({ pending: 0, deliveryError: null });
  expect(await storedTally(orzo)).toBe(polls().length);
});

test.skipIf(!hasKeystone)("under Keystone, an agent signs in with its service credentials", async () => {
  const keystone = await startKeystone();
  onTestFinished(keystone.stop);
  await keystone.grant("ceilometer", "service", "services");
  const server = await orzoForTest({
    settings: { "auth.mode": "keystone", "keystone.url": keystone.url, "polling.enabled": false },
  });
  await remoteAgent(server, {
    "service_credentials.auth_url": keystone.url,
    "service_credentials.username": "ceilometer",
    "service_credentials.password": passwordOf("ceilometer"),
    "service_credentials.project_name": "services",
    "polling.pollster_list": "host.load",
  });
  const headers = { "x-auth-token": await keystone.tokenOf("admin", "admin") };
  const metrics = async () => (await fetch(`${server.url}/v1/metric?name=host.load.1min`, { headers })).json();
  await expect.poll(metrics, PATIENCE).toHaveLength(1);
});
