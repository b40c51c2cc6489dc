import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, onTestFinished } from "vitest";
import { runMariadb } from "../../../scripts/lib/mariadb.mjs";
import { callerOf, closeCore, HOUR, openCore, SECOND } from "../src/index.ts";

export const admin = callerOf("admin", null, ["admin"]);

/** Set by the test script, which starts throw-away servers. */
const SERVERS = { postgresql: process.env.ORZO_TEST_POSTGRES_URL, mysql: process.env.ORZO_TEST_MARIADB_URL };

const TITLES = { sqlite: "SQLite", postgresql: "PostgreSQL", mysql: "MariaDB" };

/** Those that can be tested here. */
export const dialects = Object.keys(TITLES).filter((dialect) => dialect === "sqlite" || SERVERS[dialect]);

/** Declares a suite once for each indexer dialect, or for each of `only`. */
export function describeDialects(name, suite, only = Object.keys(TITLES)) {
  for (const dialect of only) {
    describe.skipIf(!dialects.includes(dialect))(`${name} on ${TITLES[dialect]}`, () => suite(dialect));
  }
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "orzo-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function emptyIndexer(dialect, folder = scratchFolder()) {
  if (dialect === "sqlite") return `sqlite://${join(folder, "indexer.db")}`;
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  const server = SERVERS[dialect];
  const run = (sql) =>
    dialect === "mysql" ? runMariadb(server, sql) : execFileSync("psql", ["-qX", server, "-c", sql]);
  // Copying the template's files takes a third of the time of logging its pages.
  run(`CREATE DATABASE ${name} ${dialect === "mysql" ? "" : "STRATEGY FILE_COPY"}`);
  onTestFinished(() => run(`DROP DATABASE ${name} ${dialect === "mysql" ? "" : "WITH (FORCE)"}`));
  return new URL(name, server).href;
}

/**
 * An empty indexer and store that last for one test, with a clock that the test moves through `now`.
 * Each `open()` is another node on them, or the same node after a restart.
 */
export function emptySite(dialect = "sqlite", settings = {}) {
  const folder = scratchFolder();
  const open = new Set();
  const site = {
    now: Date.UTC(2026, 0, 15, 12) * 1000,
    clockError: 0,
    objectsFolder: join(folder, "objects"),
    indexerUrl: emptyIndexer(dialect, folder),
    logged: [],
    async open(options = {}) {
      const record = (level) => (fields, message) => site.logged.push({ level, message, ...fields });
      const core = await openCore({
        indexerUrl: site.indexerUrl,
        storageUrl: pathToFileURL(site.objectsFolder).href,
        settings: {
          defaultAggregationMethods: ["mean", "min", "max", "sum", "std", "count"],
          maxBacklog: 1_000_000,
          cacheBytes: 16 << 20,
          metricdDelay: 30 * SECOND,
          nodeTimeout: 20 * SECOND,
          carryForward: HOUR,
          ...settings,
        },
        log: { debug() {}, info: record("info"), warn: record("warn"), error: record("error") },
        clock: () => site.now + site.clockError,
        uptime: () => site.now,
        ...options,
      });
      open.add(core);
      return core;
    },
    async close(core) {
      open.delete(core);
      await closeCore(core);
    },
  };
  onTestFinished(() => Promise.all([...open].map(site.close)));
  return site;
}
