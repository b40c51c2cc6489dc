import { setTimeout as sleep } from "node:timers/promises";
import type { Prisma } from "@orzo/prisma/sqlite";
import type { Dialect } from "./dialects.ts";
import { explainDatabaseError, isDeadlock } from "./failures.ts";

export { isForeignKeyViolation, isUniqueViolation } from "./failures.ts";
export { type Dialect, explainDatabaseError };

/** Prisma's models and raw queries, inside a transaction or not. */
export type Queries = Prisma.TransactionClient;

/** How many values one `IN (…)` list or multi-row insert may hold. */
export const MAX_SQL_LIST = 900;

/** For connections to a database server. */
export const CONNECTION_LIMITS = {
  connectSeconds: 10,
  /** A node that is paused or cut off in a transaction must not keep its locks, for which all the others wait. */
  idleInTransactionSeconds: 15,
  /** A connection that gives no answer for this long is dead. */
  silenceSeconds: 120,
};

const DEADLOCK_RETRIES = 5;

/** What a dialect's client does for a Database. */
export interface Engine {
  queries: Queries;
  /** One that does not write reads a snapshot. `long` is for migrations, backups and restores. */
  transact<Result>(work: (tx: Queries) => Promise<Result>, kind: { writes: boolean; long: boolean }): Promise<Result>;
  close(): Promise<void>;
}

const transactionDialects = new WeakMap<Queries, Dialect>();

/** For what is handed a transaction of `Database.transaction` and nothing else. */
export function dialectOf(tx: Queries): Dialect {
  const dialect = transactionDialects.get(tx);
  if (!dialect) throw new Error("This must be called in a transaction");
  return dialect;
}

/** The indexer's database. All dialects' clients have the same row types, so SQLite's stand for all. */
export class Database {
  constructor(
    readonly dialect: Dialect,
    private readonly engine: Engine,
  ) {}

  /** For single statements. On SQLite these wait for any open transaction, so never use this inside one. */
  get queries(): Queries {
    return this.engine.queries;
  }

  /**
   * Durable once it resolves. Statements see what others have committed meanwhile, so lock a row before relying on it.
   * Unless it is `long`, `work` is called again after a deadlock or the loss of a commit that it shared, so it should
   * change nothing outside the database.
   */
  async transaction<Result>(work: (tx: Queries) => Promise<Result>, { long = false } = {}): Promise<Result> {
    const run = (tx: Queries) => {
      transactionDialects.set(tx, this.dialect);
      return work(tx);
    };
    for (let retries = 0; ; retries++) {
      try {
        return await this.engine.transact(run, { writes: true, long });
      } catch (error) {
        if (long || retries === DEADLOCK_RETRIES || !isDeadlock(error)) throw explainDatabaseError(error);
        await sleep(Math.random() * 10 * 2 ** retries);
      }
    }
  }

  /** Reads that all see the database as of one moment. */
  snapshot<Result>(read: (tx: Queries) => Promise<Result>, { long = false } = {}): Promise<Result> {
    return this.engine.transact(read, { writes: false, long });
  }

  close(): Promise<void> {
    return this.engine.close();
  }
}
