// Has the built program write one of every kind of thing that it stores. What a release adds to those belongs here too.
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";
import Libsql from "libsql";
import { expect, onTestFinished } from "vitest";
import { eventually } from "../../scripts/lib/loopback.mjs";
import { ROOT } from "../../scripts/lib/run.mjs";
import { runOrzo } from "../support/orzo.ts";
import { writeFiles } from "../support/plugins.ts";
import { orzoForTest, scratchFolder } from "../support/vitest.ts";
import {
  fillAccess,
  fillAlarms,
  fillCollecting,
  fillMeasures,
  fillSource,
  hour,
  leaveUnfolded,
  SPOOLED,
} from "./contents.ts";
import { ask, at, type Manifest, objectsIn, type Question, readRelease } from "./read.ts";

const QUIET = { "polling.enabled": false, "metricd.delay": "50ms", "health.interval": "15m" };

const callerOf = (orzo) => (line: string, body?: unknown) => ask(orzo, { ask: line, body });

/** Another Orzo serves as the Gnocchi. */
async function importInto(dataDir: string): Promise<Question[]> {
  const source = await orzoForTest({ settings: { ...QUIET, "auth.mode": "basic" }, ...at(hour(0)) });
  const questions = await fillSource(callerOf(source));
  const imported = await runOrzo(["import", "gnocchi", source.url, "--data-dir", dataDir], at(hour(0)));
  expect(imported.code, imported.stdout + imported.stderr).toBe(0);
  await source.dispose();
  return questions;
}

/** An agent polls once, while its server is away. */
async function writeSpool(target: string): Promise<void> {
  const away = createServer((_request, response) => response.writeHead(503).end()).listen(0, "127.0.0.1");
  onTestFinished(() => void away.close());
  await once(away, "listening");
  const plugin = `export default { name: "once", setup: () => ({ pollsters: [{ name: "cpu", poll: async () => [${JSON.stringify(SPOOLED)}] }] }) };`;
  const dataDir = writeFiles(scratchFolder(), { "plugins/once.mjs": plugin });
  const link = { "agent.url": `http://127.0.0.1:${away.address().port}`, "agent.token": "none" };
  const settings = { ...link, roles: "polling", "polling.namespaces": "central", "polling.shuffle": 0 };
  const agent = await orzoForTest({ dataDir, settings, ...at(hour(3)) });
  await eventually(() => expect(readdirSync(join(dataDir, "spool")).join()).toMatch(/\.gz$/), 60);
  await agent.stop();
  cpSync(join(dataDir, "spool"), join(target, "spool"), { recursive: true });
}

async function writeSite(dataDir: string): Promise<Manifest> {
  cpSync(join(import.meta.dirname, "witness.mjs"), join(dataDir, "plugins", "witness.mjs"));
  const first = await orzoForTest({ dataDir, settings: QUIET, ...at(hour(0)) });
  const { password } = first;
  const call = callerOf(first);
  const measures = await fillMeasures(call);
  const imported = await importInto(dataDir);
  const access = await fillAccess(call, first.url);
  const alarms = await fillAlarms(call);
  const collecting = await fillCollecting(call);
  await eventually(async () => expect(await call("GET /v2/deliveries?status=delivered")).toHaveLength(1), 60);
  await first.stop();

  // Measures are rolled up once they have lain for an hour.
  const second = await orzoForTest({ dataDir, password, settings: { ...QUIET, roles: "metricd" }, ...at(hour(2)) });
  await eventually(() => expect(objectsIn(dataDir)).toContain("rollup-"), 60);
  await second.stop();

  const third = await orzoForTest({ dataDir, password, settings: { ...QUIET, roles: "api" }, ...at(hour(3)) });
  await leaveUnfolded(callerOf(third));
  await third.stop();
  for (const kind of [/incoming-\d/, /raw-/, /rollup-/, /import-/]) expect(objectsIn(dataDir)).toMatch(kind);

  const questions = [...measures, ...imported, ...access.questions, ...alarms, ...collecting.questions];
  const { laterQuestions, witnessed } = collecting;
  return { now: hour(4), password, agentToken: access.agentToken, questions, laterQuestions, witnessed };
}

/** The deleted rows of nodes would leave their plugins' paths in the file. */
function tidy(dataDir: string): void {
  const indexer = new Libsql(join(dataDir, "indexer.db"));
  indexer.exec("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)");
  indexer.close();
  for (const name of ["lock", "import/lock", "indexer.db-wal", "indexer.db-shm"])
    rmSync(join(dataDir, name), { force: true });
}

function expectNothingOfThisMachine(folder: string): void {
  const traces = [ROOT, `${tmpdir()}/`, `${hostname()}-`, `"${hostname()}"`];
  for (const file of readdirSync(folder, { recursive: true, withFileTypes: true }).filter((it) => it.isFile())) {
    const bytes = readFileSync(join(file.parentPath, file.name));
    expect(
      traces.filter((trace) => bytes.includes(trace)),
      file.name,
    ).toEqual([]);
  }
}

const asLines = (value: Record<string, unknown>): string => {
  const text = (part) =>
    Array.isArray(part) ? `[\n${part.map((item) => JSON.stringify(item)).join(",\n")}\n]` : JSON.stringify(part);
  return `{\n${Object.entries(value)
    .map(([key, part]) => `"${key}": ${text(part)}`)
    .join(",\n")}\n}\n`;
};

/** `target` must be new: a release's data is never written again. */
export async function writeRelease(target: string): Promise<void> {
  const folder = scratchFolder();
  mkdirSync(join(folder, "site"));
  writeFileSync(join(folder, "manifest.json"), asLines({ ...(await writeSite(join(folder, "site"))) }));
  await writeSpool(join(folder, "agent"));
  tidy(join(folder, "site"));
  writeFileSync(join(folder, "answers.json"), asLines((await readRelease(folder)).recorded));
  expectNothingOfThisMachine(folder);
  cpSync(folder, target, { recursive: true, force: false, errorOnExist: true });
}
