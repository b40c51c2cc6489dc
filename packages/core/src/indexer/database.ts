import type { Prisma, PrismaClient } from "@orzo/prisma/sqlite";
import { messageOf, OrzoError } from "../base/index.ts";

export type Dialect = "sqlite" | "postgresql";

/** Prisma's models and raw queries, inside a transaction or not. */
export type Queries = Prisma.TransactionClient;

/** How many values one `IN (…)` list or multi-row insert may hold. */
export const MAX_SQL_LIST = 900;

const TRANSACTION_LIMITS = { maxWait: 30_000, timeout: 60_000 };

/** The indexer's database. All dialects' clients have the same row types, so SQLite's stand for all. */
export class Database {
  constructor(
    readonly dialect: Dialect,
    private readonly client: PrismaClient,
  ) {}

  /** For single statements. On SQLite these wait for any open transaction, so never use this inside one. */
  get queries(): Queries {
    return this.client;
  }

  /** Durable once it resolves. Statements see what others have committed meanwhile, so lock a row before relying on it. */
  async transaction<Result>(work: (tx: Queries) => Promise<Result>): Promise<Result> {
    try {
      return await this.client.$transaction(work, TRANSACTION_LIMITS);
    } catch (error) {
      throw explainDatabaseError(error);
    }
  }

  /** Reads that all see the database as of one moment. */
  snapshot<Result>(read: (tx: Queries) => Promise<Result>): Promise<Result> {
    // SQLite's transactions are snapshots already, and its client's types know no other level.
    const isolation: object = this.dialect === "sqlite" ? {} : { isolationLevel: "RepeatableRead" };
    return this.client.$transaction(read, { ...TRANSACTION_LIMITS, ...isolation });
  }

  async close(): Promise<void> {
    // Only to leave one file behind. On a full disk it fails, and the log is replayed at the next start.
    if (this.dialect === "sqlite") await this.client.$queryRawUnsafe("PRAGMA wal_checkpoint(TRUNCATE)").catch(() => {});
    await this.client.$disconnect();
  }
}

const prismaCode = (error: unknown): unknown => (error as { code?: unknown } | null)?.code;

export const isUniqueViolation = (error: unknown): boolean => prismaCode(error) === "P2002";

export const isForeignKeyViolation = (error: unknown): boolean => prismaCode(error) === "P2003";

const DISK_FULL = /SQLITE_FULL|disk is full|No space left on device/;
const UNREACHABLE_CODES: unknown[] = ["P1001", "P1002", "P1008", "P1017", "P2024", "P2028", "ECONNREFUSED"];

/** Turns a full or unreachable database into the error that says so; returns any other error as it is. */
export function explainDatabaseError(error: unknown): unknown {
  if (error instanceof OrzoError) return error;
  if (DISK_FULL.test(messageOf(error))) {
    return new OrzoError("storage-full", "The indexer's disk is full", { cause: error, retryAfterSeconds: 60 });
  }
  if (UNREACHABLE_CODES.includes(prismaCode(error))) {
    return new OrzoError("unavailable", "The indexer is not answering", { cause: error, retryAfterSeconds: 5 });
  }
  return error;
}
