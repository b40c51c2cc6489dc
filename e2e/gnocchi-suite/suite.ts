// Runs Gnocchi's own HTTP suite, read from Debian's python3-gnocchi, against the built program.
import { execFile, spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { emptyIndexer, orzoForTest } from "../support/vitest.ts";
import { CHANGED } from "./changed.ts";

const PYTHON = "/usr/bin/python3";
const CASES = "/usr/lib/python3/dist-packages/gnocchi/tests/functional/gabbits";
const TIME_LIMIT_MS = 180_000;

const installed = existsSync(CASES) && spawnSync(PYTHON, ["-c", "import gabbi"]).status === 0;
const files = installed ? readdirSync(CASES).flatMap((name) => /^(.+)\.yaml$/.exec(name)?.[1] ?? []) : [];

/** How the suite's own fixture sets Gnocchi up. */
const SETTINGS = {
  "auth.mode": "basic",
  "api.max_limit": 7,
  "api.trust_proxy": true,
  "api.cors_origins": "http://foobar.com",
  "archive.default_policies": false,
  "polling.enabled": false,
};

/** Each file expects an empty server. */
async function runFile(file: string, dialect: string) {
  const orzo = await orzoForTest({ settings: { ...SETTINGS, "indexer.url": emptyIndexer(dialect) } });
  const args = [join(import.meta.dirname, "run-file.py"), join(CASES, `${file}.yaml`), new URL(orzo.url).port];
  const { stdout } = await promisify(execFile)(PYTHON, args, { env: { TZ: "UTC" }, timeout: TIME_LIMIT_MS });
  return JSON.parse(stdout) as { listed: number; ran: number; failures: { name: string; reason: string }[] };
}

export function describeSuite(dialect: string, available = true): void {
  describe.skipIf(!installed || !available)(`Gnocchi's suite on ${dialect}`, { timeout: TIME_LIMIT_MS }, () => {
    test("has every file that the list of changed cases names", () => {
      expect(files).toEqual(expect.arrayContaining(["resource", ...Object.keys(CHANGED)]));
    });

    test.for(files)("%s.yaml", async (file) => {
      const { listed, ran, failures } = await runFile(file, dialect);
      const changed = Object.keys(CHANGED[file] ?? {});
      expect(failures.filter(({ name }) => !changed.includes(name))).toEqual([]);
      expect(failures.map(({ name }) => name).sort(), "the cases listed as changed").toEqual(changed.sort());
      expect(ran).toBe(listed);
    });
  });
}
