import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type Orzo, startOrzo } from "./support/orzo.ts";
import { listPollsters, SAMPLE_MAKER, valuesOf, writeFiles } from "./support/plugins.ts";

const ROOT = join(import.meta.dirname, "..");
const PATIENCE = { timeout: 60_000 };
const [, EXAMPLE] = /```js\n(.*?)```/s.exec(readFileSync(join(ROOT, "docs/plugins.md"), "utf8"));

const plugin = (name, setup) =>
  `${SAMPLE_MAKER}\nexport default { name: "${name}", setup({ options, disable }) { ${setup} } };`;
const polling = (name, poll) => plugin(name, `return { pollsters: [{ name: "${name}", interval: 1e6, ${poll} }] };`);

const PLUGINS = {
  "folders.mjs": EXAMPLE,
  "node_modules/@acme/meter/package.json": '{ "type": "module", "orzo": { "plugin": "./main.js" } }',
  "node_modules/@acme/meter/main.js": `import answer from "answer";
    ${polling("acme-meter", 'poll: async () => [sample("acme", "r", answer + Number(options.extra))]')}`,
  "node_modules/answer/package.json": "{}",
  "node_modules/answer/index.js": "module.exports = 40;",
  "unwanted.mjs": "process.exit(3);",
  "shy.mjs": plugin("shy", 'disable("No licence");'),
  "syntax.mjs": "export default {",
  "shapeless.cjs": 'module.exports = { name: "shapeless", setup: () => ({ pollsters: [{ name: "p" }] }) };',
  "twin.mjs": plugin("folders", "return {};"),
  "timer.mjs": plugin("timer", 'setInterval(() => { throw "from a timer"; }, 500); return {};'),
  "promise.mjs": polling("promise", 'async poll() { Promise.reject("left behind"); return []; }'),
  "odd.mjs": polling("odd", "poll() { throw Object.create(null); }"),
  "garbage.mjs": polling("garbage", 'poll: async () => [sample("garbage", "r", "seven")]'),
  "silent.mjs": polling("silent", "poll: ({ signal }) => fetch(options.url, { signal })"),
};

const folder = mkdtempSync(join(tmpdir(), "orzo-plugins-"));
const silentApi = createServer((socket) => socket.on("error", () => {}).resume());
let orzo: Orzo;

beforeAll(async () => {
  await new Promise((resolve) => silentApi.listen(0, "127.0.0.1", resolve));
  writeFiles(join(folder, "data/plugins"), PLUGINS);
  writeFiles(folder, { "projects/p1/a": "12345", "projects/p1/b": "678" });
  orzo = await startOrzo({
    cwd: folder,
    dataDir: join(folder, "data"),
    env: { ORZO_PLUGINS_OPTIONS_ACME_METER__EXTRA: "2" },
    settings: {
      "auth.mode": "basic",
      "cluster.timeout": "4s",
      "plugins.disabled": "unwanted,host",
      "plugins.options.folders.root": join(folder, "projects"),
      "plugins.options.silent.url": `http://127.0.0.1:${silentApi.address().port}`,
    },
  });
});

afterAll(async () => {
  await orzo?.dispose();
  silentApi.close();
  rmSync(folder, { recursive: true });
});

const statusOf = async (name) => (await listPollsters(orzo)).pollsters.find((one) => one.name === name)?.agents[0];
const failing = (text) => ({ state: "failing", lastError: { message: expect.stringContaining(text) } });

test("the guide's example gives its metric", async () => {
  await expect.poll(() => valuesOf(orzo, "folder.size"), PATIENCE).toEqual([8]);
});

test("the guide's example checks against the published types alone", () => {
  const compilerOptions = { strict: true, checkJs: true, noEmit: true, module: "nodenext", types: ["node"] };
  const typeRoots = [join(ROOT, "node_modules/@types")];
  const project = writeFiles(join(folder, "project"), {
    "folders.mjs": EXAMPLE,
    "tsconfig.json": JSON.stringify({ compilerOptions: { ...compilerOptions, typeRoots }, files: ["folders.mjs"] }),
  });
  for (const name of ["package.json", "types"]) {
    cpSync(join(ROOT, name), join(project, "node_modules/orzo", name), { recursive: true });
  }
  expect(execFileSync(join(ROOT, "node_modules/.bin/tsc"), ["-p", project], { encoding: "utf8" })).toBe("");
});

test("a package runs with its dependency and its options", async () => {
  await expect.poll(() => valuesOf(orzo, "acme"), PATIENCE).toContain(42);
});

test("each plugin's state is listed, and the broken ones harm no other", async () => {
  const plugins = async () => (await listPollsters(orzo)).plugins;
  const byName = async () => Object.fromEntries((await plugins()).map((one) => [one.name, one]));
  await expect.poll(byName, PATIENCE).toMatchObject({
    folders: { state: "ok", adds: ["pollsters", "discoveries"] },
    host: { state: "disabled", origin: "built-in" },
    unwanted: { state: "disabled", reason: "It is listed in plugins.disabled" },
    shy: { state: "disabled", reason: "No licence" },
    syntax: failing("Unexpected end of input"),
    shapeless: failing("pollsters.0.poll: must be a function"),
    twin: failing("The name folders is taken"),
    timer: failing("from a timer"),
    promise: failing("left behind"),
  });
  expect(await byName()).not.toHaveProperty("answer");
  await expect.poll(() => statusOf("garbage"), PATIENCE).toMatchObject(failing("volume"));
  await expect.poll(() => statusOf("odd"), PATIENCE).toMatchObject(failing("not an error"));
});

test("silent target: it times out and shows as failing, while the others go on", async () => {
  await expect.poll(() => statusOf("silent"), PATIENCE).toMatchObject(failing("No answer in 0.9 s"));
  const { lastError } = await statusOf("silent");
  await expect.poll(async () => (await statusOf("acme-meter")).lastRun.at, PATIENCE).toBeGreaterThan(lastError.at);
});

test("a polling file is taken up without a restart, and kept when it breaks", async () => {
  writeFiles(folder, { "polling.yaml": "sources: [{name: all, interval: 7, meters: [folder.*]}]" });
  await expect.poll(() => statusOf("folder.size"), PATIENCE).toMatchObject({ intervals: [7e6] });
  expect(await statusOf("silent")).toMatchObject({ state: "disabled" });

  writeFiles(folder, { "polling.yaml": "sources:\n  - {name: all, interval: soon, meters: [folder.*]}" });
  const errors = async () => (await listPollsters(orzo)).errors.map(({ message }) => message);
  await expect.poll(errors, PATIENCE).toEqual([expect.stringMatching(/^polling.yaml, line 2: sources.0.interval/)]);
  expect(await statusOf("folder.size")).toMatchObject({ intervals: [7e6] });
});

test("a plugin's timer does not hold up the stop", async () => {
  expect((await orzo.stop()).code).toBe(0);
});
