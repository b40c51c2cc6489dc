import { setTimeout as sleep } from "node:timers/promises";
import type { Prisma, PrismaClient } from "@orzo/prisma/sqlite";
import type { Dialect } from "./dialects.ts";
import type { DriverTransaction } from "./driver.ts";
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

/** `long` is for migrations, backups and restores. */
const limits = (long: boolean) => ({ maxWait: 30_000, timeout: long ? 6 * 3_600_000 : 60_000 });

const transactionDialects = new WeakMap<Queries, Dialect>();

/** For what is handed a transaction of `Database.transaction` and nothing else. */
export function dialectOf(tx: Queries): Dialect {
  const dialect = transactionDialects.get(tx);
  if (!dialect) throw new Error("This must be called in a transaction");
  return dialect;
}

const driverTransactions = new WeakMap<Queries, DriverTransaction>();

/** Only SQLite's transactions have one. */
export const driverOf = (tx: Queries): DriverTransaction | undefined => driverTransactions.get(tx);

/** The indexer's database. All dialects' clients have the same row types, so SQLite's stand for all. */
export class Database {
  constructor(
    readonly dialect: Dialect,
    private readonly client: PrismaClient,
    private readonly openDriverTransaction?: () => DriverTransaction,
  ) {}

  /** For single statements. On SQLite these wait for any open transaction, so never use this inside one. */
  get queries(): Queries {
    return this.client;
  }

  /**
   * Durable once it resolves. Statements see what others have committed meanwhile, so lock a row before relying on it.
   * After a deadlock `work` is called again, unless it is `long`, so it should change nothing outside the database.
   */
  async transaction<Result>(work: (tx: Queries) => Promise<Result>, { long = false } = {}): Promise<Result> {
    for (let retries = 0; ; retries++) {
      try {
        return await this.client.$transaction(async (tx) => {
          // Takes SQLite's write lock at once. Taken later, it fails rather than waits if a command has written meanwhile.
          if (this.dialect === "sqlite") await tx.$executeRaw`DELETE FROM migration WHERE 0`;
          transactionDialects.set(tx, this.dialect);
          if (this.openDriverTransaction) driverTransactions.set(tx, this.openDriverTransaction());
          return work(tx);
        }, limits(long));
      } catch (error) {
        if (long || retries === DEADLOCK_RETRIES || !isDeadlock(error)) throw explainDatabaseError(error);
        await sleep(Math.random() * 10 * 2 ** retries);
      }
    }
  }

  /** Reads that all see the database as of one moment. */
  snapshot<Result>(read: (tx: Queries) => Promise<Result>, { long = false } = {}): Promise<Result> {
    // SQLite's transactions are snapshots already, and its client's types know no other level.
    const isolation: object = this.dialect === "sqlite" ? {} : { isolationLevel: "RepeatableRead" };
    return this.client.$transaction(read, { ...limits(long), ...isolation });
  }

  async close(): Promise<void> {
    // Only to leave one file behind. On a full disk it fails, and the log is replayed at the next start.
    if (this.dialect === "sqlite") await this.client.$queryRawUnsafe("PRAGMA wal_checkpoint(TRUNCATE)").catch(() => {});
    await this.client.$disconnect();
  }
}
