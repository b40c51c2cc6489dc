import { DriverAdapterError, type MappedError } from "@prisma/driver-adapter-utils";
import Libsql from "libsql";
import BackgroundLibsql from "libsql/promise";
import { LRUCache } from "lru-cache";

/** For the texts of the statements that stay prepared. A prepared one takes some fifty times as much. */
const CACHED_SQL_BYTES = 256 * 1024;

/** Starts the keys of the statements that are prepared for another thread. */
const BACKGROUND_KEY = "&";

const BUSY_TIMEOUT_MS = 10_000;

export interface Column {
  name: string;
  /** As in CREATE TABLE, or null for an expression. */
  type: string | null;
}

export interface Result {
  columns: Column[];
  /** Integers are bigints, and blobs are Buffers. */
  rows: unknown[][];
  changes: number;
}

interface Prepared {
  statement: Libsql.Statement;
  columns: Column[];
}

/** By SQLite's extended result codes. */
const VIOLATIONS: Record<number, MappedError> = {
  1555: { kind: "UniqueConstraintViolation" },
  2067: { kind: "UniqueConstraintViolation" },
  787: { kind: "ForeignKeyConstraintViolation" },
  1811: { kind: "ForeignKeyConstraintViolation" },
};

/** In the form of Prisma's adapters, so that an error is the same from a model as from raw SQL. */
function toAdapterError(error: unknown): unknown {
  if (!(error instanceof Libsql.SqliteError)) return error;
  const { code, rawCode = 1, message } = error;
  const mapped = VIOLATIONS[rawCode] ?? { kind: "sqlite", extendedCode: rawCode, message };
  return new DriverAdapterError({ ...mapped, originalCode: code, originalMessage: message });
}

/** The driver ends the process on a value that it does not know. */
function bindable(value: unknown): unknown {
  if (typeof value === "string" || value === null || value instanceof Uint8Array) return value;
  if (typeof value === "boolean") return value ? 1n : 0n;
  if (value === undefined) return null;
  if (typeof value === "bigint" ? BigInt.asIntN(64, value) === value : Number.isFinite(value)) return value;
  throw new RangeError(`SQLite cannot take the value ${String(value)}`);
}

/** One connection, which keeps its statements prepared. It takes one call at a time, so await each. */
export class Connection {
  readonly #database: Libsql.Database;
  /** The same connection, through the driver's calls that work on another thread. */
  readonly #background: BackgroundLibsql;
  readonly #prepared = new LRUCache<string, Prepared>({
    maxSize: CACHED_SQL_BYTES,
    maxEntrySize: CACHED_SQL_BYTES / 8,
    sizeCalculation: (_, sql) => sql.length + 100,
  });

  constructor(path: string) {
    this.#database = new Libsql(path, { timeout: BUSY_TIMEOUT_MS });
    const handle = Reflect.get(this.#database, "db");
    this.#background = Object.assign(Object.create(BackgroundLibsql.prototype), { db: handle });
  }

  /** False also once SQLite has rolled back by itself, as it may on a full disk. */
  get inTransaction(): boolean {
    return this.#database.open && this.#database.inTransaction;
  }

  run(sql: string, values: readonly unknown[] = []): Result {
    if (!this.#database.open) throw new Error("The indexer is closed");
    try {
      const { statement, columns } = this.#prepared.get(sql) ?? this.#keep(sql, this.#database.prepare(sql));
      const bound = values.map(bindable);
      if (columns.length === 0) return { columns, rows: [], changes: statement.run(bound).changes };
      return { columns, rows: statement.all(bound) as unknown[][], changes: 0 };
    } catch (error) {
      throw toAdapterError(error);
    }
  }

  /** As `run`, but the work up to the first row is done on another thread. That is all of a write, or of an aggregate. */
  async runInBackground(sql: string, values: readonly unknown[] = []): Promise<Result> {
    if (!this.#database.open) throw new Error("The indexer is closed");
    try {
      const key = BACKGROUND_KEY + sql;
      const { statement, columns } = this.#prepared.get(key) ?? this.#keep(key, await this.#background.prepare(sql));
      const rows = (await statement.all(values.map(bindable))) as unknown[][];
      return { columns, rows, changes: columns.length > 0 ? 0 : Number(this.run("SELECT changes()").rows[0][0]) };
    } catch (error) {
      throw toAdapterError(error);
    }
  }

  /** Leaves no transaction open, even if it throws. */
  commit(): void {
    try {
      this.run("COMMIT");
    } finally {
      this.rollBack();
    }
  }

  /** Does nothing if no transaction is open. */
  rollBack(): void {
    if (this.inTransaction) this.run("ROLLBACK");
  }

  close(): void {
    this.#prepared.clear();
    if (this.#database.open) this.#database.close();
  }

  #keep(key: string, statement: Libsql.Statement): Prepared {
    const prepared = { statement: statement.safeIntegers(true), columns: statement.columns() };
    if (prepared.columns.length > 0) statement.raw(true);
    // Most pragmas take effect as they are prepared, and a change of schema can change any statement's columns.
    if (/^&?\s*(SELECT|INSERT|UPDATE|DELETE|WITH|BEGIN|COMMIT|ROLLBACK|SAVEPOINT|RELEASE)/.test(key))
      this.#prepared.set(key, prepared);
    else this.#prepared.clear();
    return prepared;
  }
}
