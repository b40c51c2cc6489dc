import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { defaultExclude, defineConfig } from "vitest/config";

const ROOT = import.meta.dirname;

/** A mocked module would reach the later files of its process, or be missed for one that an earlier file has loaded. */
const mocking = ["apps/server/src", "apps/web/src", "packages/core/src", "e2e"]
  .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((file) => `${folder}/${file}`))
  .filter((file) => file.endsWith(".test.ts") && /\bvi\.(mock|doMock)\(/.test(readFileSync(join(ROOT, file), "utf8")));

const onlyWhenLong = process.env.ORZO_TEST_LONG ? [] : ["e2e/gnocchi-suite/mysql.test.ts"];

/** These only end a test that hangs. The defaults are short enough for a busy machine to miss. */
const patience = { testTimeout: 120_000, hookTimeout: 120_000, expect: { poll: { timeout: 60_000 } } };

const project = (name, test) => ({ test: { name, ...patience, ...test } });

/** Files that share a process load, compile and warm up the code once. */
const sharing = { isolate: false, exclude: [...defaultExclude, ...mocking, ...onlyWhenLong] };

export default defineConfig({
  test: {
    // They run in the order of their names, which leaves the short files to fill the cores at the end.
    projects: [
      project("e2e", { ...sharing, include: ["e2e/**/*.test.ts"] }),
      project("mocking", { include: mocking }),
      project("unit", { ...sharing, include: ["{apps,packages}/**/*.test.ts"] }),
    ],
    // By default one core is left free, which on two cores runs the files one by one.
    maxWorkers: Math.min(availableParallelism(), 8),
  },
});
