import type { Prisma, PrismaClient } from "@orzo/prisma/sqlite";
import { messageOf, OrzoError } from "../base/index.ts";

export type Dialect = "sqlite" | "postgresql";

/** Prisma's models and raw queries, inside a transaction or not. */
export type Queries = Prisma.TransactionClient;

/** How many values one `IN (…)` list or multi-row insert may hold. */
export const MAX_SQL_LIST = 900;

/** `long` is for migrations, backups and restores. */
const limits = (long: boolean) => ({ maxWait: 30_000, timeout: long ? 6 * 3_600_000 : 60_000 });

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
  async transaction<Result>(work: (tx: Queries) => Promise<Result>, { long = false } = {}): Promise<Result> {
    try {
      return await this.client.$transaction(async (tx) => {
        // Takes SQLite's write lock at once. Taken later, it fails rather than waits if a command has written meanwhile.
        if (this.dialect === "sqlite") await tx.$executeRaw`DELETE FROM migration WHERE 0`;
        return work(tx);
      }, limits(long));
    } catch (error) {
      throw explainDatabaseError(error);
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

const prismaCode = (error: unknown): unknown => (error as { code?: unknown } | null)?.code;

/** The same for Prisma's own queries and raw ones, unlike the code. */
const violationOf = (error: unknown): unknown =>
  (error as { meta?: { driverAdapterError?: { cause?: { kind?: unknown } } } } | null)?.meta?.driverAdapterError?.cause
    ?.kind;

export const isUniqueViolation = (error: unknown): boolean => violationOf(error) === "UniqueConstraintViolation";

export const isForeignKeyViolation = (error: unknown): boolean =>
  violationOf(error) === "ForeignKeyConstraintViolation";

const DISK_FULL = /SQLITE_FULL|disk is full|No space left on device/;
const UNREACHABLE_CODES: unknown[] = [
  "P1001",
  "P1002",
  "P1008",
  "P1017",
  "P2024",
  "P2028",
  "ECONNREFUSED",
  "ECONNRESET",
  "EPIPE",
];

/** Raw queries and lost connections come with no code of Prisma's, only the driver's words or the server's SQLSTATE. */
const UNREACHABLE =
  /Can't reach database server|Server has closed the connection|Connection terminated|is not queryable|read timeout|timeout exceeded|Code: `(08...|57P0.|25P03|ECONN\w+)`/;

/** Turns a full or unreachable database into the error that says so; returns any other error as it is. */
export function explainDatabaseError(error: unknown): unknown {
  if (error instanceof OrzoError) return error;
  if (DISK_FULL.test(messageOf(error))) {
    return new OrzoError("storage-full", "The indexer's disk is full", { cause: error, retryAfterSeconds: 60 });
  }
  if (UNREACHABLE_CODES.includes(prismaCode(error)) || UNREACHABLE.test(messageOf(error))) {
    return new OrzoError("unavailable", "The indexer is not answering", { cause: error, retryAfterSeconds: 5 });
  }
  return error;
}
