// What the databases' errors mean.
import { messageOf, OrzoError } from "../base/index.ts";

interface Failure {
  code?: unknown;
  meta?: { driverAdapterError?: Failure };
  cause?: { originalCode?: string; kind?: string };
  errno?: number;
}

const prismaCode = (error: unknown): unknown => (error as Failure | null)?.code;

/** PostgreSQL's SQLSTATE or MySQL's error number, as a model, a raw query, a commit or the driver itself gives it. */
export function serverCode(error: unknown): string {
  const failure = error as Failure | null;
  return (failure?.meta?.driverAdapterError ?? failure)?.cause?.originalCode ?? String(failure?.errno ?? "");
}

/** The same for Prisma's own queries, raw ones and commits, unlike the code. */
function kindOf(error: unknown): string | undefined {
  const failure = error as Failure | null;
  return (failure?.meta?.driverAdapterError ?? failure)?.cause?.kind;
}

export const isUniqueViolation = (error: unknown): boolean => kindOf(error) === "UniqueConstraintViolation";

export const isForeignKeyViolation = (error: unknown): boolean => kindOf(error) === "ForeignKeyConstraintViolation";

/** The transaction was rolled back in favour of another. Galera reports a failed certification as a deadlock. */
export const isDeadlock = (error: unknown): boolean => ["40P01", "1213"].includes(serverCode(error));

const LOCK_WAIT_TIMEOUT = "1205";
const STATEMENT_TOO_LARGE = ["1153", "45046"];

const DISK_FULL = /disk is full|No space left on device/;
const DISK_FULL_CODES = ["53100", "1021", "1114"];

const UNREACHABLE_KINDS: unknown[] = [
  "DatabaseNotReachable",
  "ConnectionClosed",
  "SocketTimeout",
  "TooManyConnections",
];

/** Prisma's for a transaction that could not start or end in time, and those of sockets that its adapters pass on. */
const UNREACHABLE_CODES: unknown[] = [
  "P2028",
  ...["ECONNREFUSED", "ECONNRESET", "EPIPE", "ETIMEDOUT", "EHOSTUNREACH", "ENETUNREACH", "EAI_AGAIN"],
];

/** Failures that have only the driver's words. A server that has stopped has removed its Unix socket. */
const UNREACHABLE_WORDS = /Connection terminated|is not queryable|TRANSACTION_CLOSED|timeout exceeded|connect ENOENT/;

/** A failed connection; starting, stopping or ending the session; idle for too long; read-only, as during a failover. */
const POSTGRES_UNREACHABLE = /^(08...|57P0.|25P03|25006)$/;

const MYSQL_UNREACHABLE = [
  // Too many connections.
  ...["1040", "1203"],
  // A Galera node that is out of its cluster, and a server that is read-only, as during a failover.
  ...["1047", "1290", "1836"],
  // Shutting down, or it ended the connection.
  ...["1053", "1158", "1159", "1160", "1161", "1927", "4031"],
  // The driver's own: a closed or silent socket, or no connection to be had.
  ...["45001", "45009", "45012", "45013", "45019", "45026", "45027", "45028", "45042"],
];

const isUnreachable = (error: unknown): boolean =>
  UNREACHABLE_KINDS.includes(kindOf(error)) ||
  UNREACHABLE_CODES.includes(prismaCode(error)) ||
  UNREACHABLE_WORDS.test(messageOf(error)) ||
  POSTGRES_UNREACHABLE.test(serverCode(error)) ||
  MYSQL_UNREACHABLE.includes(serverCode(error));

/** Another process has held SQLite's lock for too long. */
const isSqliteBusy = (code: string): boolean => code.startsWith("SQLITE_BUSY");

/** Turns a full, busy or unreachable database into the error that says so; returns any other error as it is. */
export function explainDatabaseError(error: unknown): unknown {
  if (error instanceof OrzoError) return error;
  const code = serverCode(error);
  if (DISK_FULL.test(messageOf(error)) || DISK_FULL_CODES.includes(code)) {
    return new OrzoError("storage-full", "The indexer's disk is full", { cause: error, retryAfterSeconds: 60 });
  }
  if (STATEMENT_TOO_LARGE.includes(code)) {
    return new OrzoError("too-large", "This is more than the indexer's max_allowed_packet allows", { cause: error });
  }
  if (isDeadlock(error) || code === LOCK_WAIT_TIMEOUT || isSqliteBusy(code)) {
    return new OrzoError("unavailable", "The indexer is busy with other changes to the same rows", {
      cause: error,
      retryAfterSeconds: 1,
    });
  }
  if (isUnreachable(error)) {
    return new OrzoError("unavailable", "The indexer is not answering", { cause: error, retryAfterSeconds: 5 });
  }
  return error;
}
