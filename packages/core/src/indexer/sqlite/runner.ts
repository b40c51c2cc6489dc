import { sumOf } from "../../base/index.ts";
import type { Connection, Result } from "./connection.ts";

/** A statement with this much text in its values takes long enough to be worth another thread. */
const BULK_CHARACTERS = 16 * 1024;

/**
 * When the log is copied to the file. A page is copied once however often it was changed, so a long log saves bulk writes
 * most of that work. A short one keeps the pause short for a commit that blocks.
 */
const LOG_PAGES = { usual: 1000, inBurst: 16_000 };
const BURST_ENDS_AFTER_MS = 2000;

const isBulk = (values: readonly unknown[]): boolean =>
  sumOf(values, (value) => (typeof value === "string" ? value.length : 0)) >= BULK_CHARACTERS;

/** Runs small statements at once. Bulk ones, and their commits, go to another thread, so that this one can work meanwhile. */
export class Runner {
  #hasBulk = false;
  #burstEndsAt = 0;
  #logPages = LOG_PAGES.usual;

  constructor(private readonly connection: Connection) {}

  /** The write lock is taken at once. Taken later, it fails rather than waits if a command has written meanwhile. */
  begin(writes: boolean): void {
    this.connection.run(writes ? "BEGIN IMMEDIATE" : "BEGIN");
    this.#hasBulk = false;
  }

  run(sql: string, values: readonly unknown[]): Result | Promise<Result> {
    if (!isBulk(values)) return this.connection.run(sql, values);
    this.#hasBulk = true;
    return this.connection.runInBackground(sql, values);
  }

  commit(): Result | Promise<Result> {
    const now = performance.now();
    if (this.#hasBulk) this.#burstEndsAt = now + BURST_ENDS_AFTER_MS;
    const logPages = now < this.#burstEndsAt ? LOG_PAGES.inBurst : LOG_PAGES.usual;
    const isLong = this.#hasBulk || logPages < this.#logPages;
    if (logPages !== this.#logPages) this.connection.run(`PRAGMA wal_autocheckpoint = ${logPages}`);
    this.#logPages = logPages;
    return isLong ? this.connection.runInBackground("COMMIT") : this.connection.run("COMMIT");
  }
}
