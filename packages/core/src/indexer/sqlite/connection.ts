import { DriverAdapterError, type MappedError } from "@prisma/driver-adapter-utils";
import Libsql from "libsql";
import { LRUCache } from "lru-cache";

/** For the texts of the statements that stay prepared. A prepared one takes some fifty times as much. */
const CACHED_SQL_BYTES = 256 * 1024;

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

/** One connection, which keeps its statements prepared. Every call blocks until SQLite is done. */
export class Connection {
  readonly #database: Libsql.Database;
  readonly #prepared = new LRUCache<string, Prepared>({
    maxSize: CACHED_SQL_BYTES,
    maxEntrySize: CACHED_SQL_BYTES / 8,
    sizeCalculation: (_, sql) => sql.length + 100,
  });

  constructor(path: string) {
    this.#database = new Libsql(path, { timeout: BUSY_TIMEOUT_MS });
  }

  /** False also once SQLite has rolled back by itself, as it may on a full disk. */
  get inTransaction(): boolean {
    return this.#database.open && this.#database.inTransaction;
  }

  run(sql: string, values: readonly unknown[] = []): Result {
    if (!this.#database.open) throw new Error("The indexer is closed");
    try {
      const { statement, columns } = this.#prepared.get(sql) ?? this.#prepare(sql);
      const bound = values.map(bindable);
      if (columns.length === 0) return { columns, rows: [], changes: statement.run(bound).changes };
      return { columns, rows: statement.all(bound) as unknown[][], changes: 0 };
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

  #prepare(sql: string): Prepared {
    const statement = this.#database.prepare(sql).safeIntegers(true);
    const prepared = { statement, columns: statement.columns() };
    if (prepared.columns.length > 0) statement.raw(true);
    // Most pragmas take effect as they are prepared, and a change of schema can change any statement's columns.
    if (/^\s*(SELECT|INSERT|UPDATE|DELETE|WITH|BEGIN|COMMIT|ROLLBACK)/.test(sql)) this.#prepared.set(sql, prepared);
    else this.#prepared.clear();
    return prepared;
  }
}
