// Installs Orzo outside the checkout, and checks what a user then has.
import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "vitest";
import { eventually } from "../../scripts/lib/loopback.mjs";
import { ROOT } from "../../scripts/lib/run.mjs";
import { SAMPLE_MAKER, valuesOf, writeFiles } from "../support/plugins.ts";
import { orzoForTest, scratchFolder } from "../support/vitest.ts";

/** Without what an npm that runs the tests says of the checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name)),
);

export const run = async (cwd: string, program: string, ...args: string[]) =>
  (await promisify(execFile)(program, args, { cwd, env })).stdout;

const install = (folder: string, ...args: string[]) =>
  run(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...args);

/** Both return the path of the command. */
export async function installLocally(folder: string, source: string) {
  writeFiles(folder, { "package.json": '{"private": true, "type": "module"}' });
  await install(folder, source);
  return join(folder, "node_modules", ".bin", "orzo");
}

export async function installGlobally(folder: string, source: string) {
  await install(folder, "--global", "--install-links", "--prefix", folder, source);
  return join(folder, "bin", "orzo");
}

const PLUGIN = `${SAMPLE_MAKER}
export default { name: "probe", setup: () => ({ pollsters: [{ name: "probe", poll: async () => [sample("probe", "r", 7)] }] }) };`;

/** Serves the console, and takes a plugin's sample through a worker thread into a block. Returns the server. */
export async function expectToServe(command: string, settings = {}, objectsIn = localObjects) {
  const dataDir = writeFiles(scratchFolder(), { "plugins/probe.mjs": PLUGIN });
  const orzo = await orzoForTest({
    dataDir,
    cwd: dataDir,
    // In place of the next two words, which are Node and the checkout's program.
    under: ["sh", "-c", 'shift 2; exec "$0" "$@"', command],
    settings: { "metricd.delay": "50ms", "polling.shuffle": 0, "polling.namespaces": "central", ...settings },
  });

  const page = await (await fetch(`${orzo.url}/`, { headers: { accept: "text/html" } })).text();
  const [script] = /\/_next\/static\/[^"]+\.js/.exec(page) ?? [];
  expect((await fetch(orzo.url + script)).headers.get("content-type")).toContain("javascript");

  await eventually(async () => expect((await objectsIn(dataDir)).join()).toContain("raw-"));
  await eventually(async () => expect(await valuesOf(orzo, "probe")).toContain(7));
  expect(orzo.output.stderr).not.toContain('"level":"error"');
  return orzo;
}

const localObjects = async (dataDir: string) => readdirSync(join(dataDir, "objects"), { recursive: true });

const CONSUMER = `import type { Plugin } from "orzo";
import { type Client, createClient } from "orzo/client";
export const plugin: Plugin = { name: "typed", setup: () => ({}) };
export const client: Client = createClient({ url: "http://127.0.0.1:8041" });
// @ts-expect-error
createClient({ url: 8041 });`;

const CALLER = `import { createClient } from "orzo/client";
const [url, password] = process.argv.slice(2);
console.log((await createClient({ url, user: "admin", password }).listMeters()).map(({ name }) => name).join());`;

/** `folder` has Orzo installed locally. */
export async function expectToImport(folder: string, { url, password }) {
  writeFiles(folder, { "consumer.ts": CONSUMER, "caller.js": CALLER });
  const tsc = join(ROOT, "node_modules", ".bin", "tsc");
  await run(folder, tsc, "--noEmit", "--strict", "--module", "nodenext", "consumer.ts");
  expect(await run(folder, process.execPath, "caller.js", url, password)).toContain("probe");
}
