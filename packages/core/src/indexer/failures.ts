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

/** The same for Prisma's own queries and raw ones, unlike the code. */
function violationOf(error: unknown): string | undefined {
  const failure = error as Failure | null;
  return (failure?.meta?.driverAdapterError ?? failure)?.cause?.kind;
}

export const isUniqueViolation = (error: unknown): boolean => violationOf(error) === "UniqueConstraintViolation";

export const isForeignKeyViolation = (error: unknown): boolean =>
  violationOf(error) === "ForeignKeyConstraintViolation";

/** The transaction was rolled back in favour of another. Galera reports a failed certification as a deadlock. */
export const isDeadlock = (error: unknown): boolean => ["40P01", "1213"].includes(serverCode(error));

const LOCK_WAIT_TIMEOUT = "1205";
const STATEMENT_TOO_LARGE = ["1153", "45046"];

const DISK_FULL = /disk is full|No space left on device/;
const MYSQL_DISK_FULL = ["1021", "1114"];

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
  /Can't reach database server|Server has closed the connection|Connection terminated|is not queryable|TRANSACTION_CLOSED|read timeout|timeout exceeded|Code: `(08...|57P0.|25P03|ECONN\w+)`/;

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

/** Another process has held SQLite's lock for too long. */
const isSqliteBusy = (code: string): boolean => code.startsWith("SQLITE_BUSY");

/** Turns a full, busy or unreachable database into the error that says so; returns any other error as it is. */
export function explainDatabaseError(error: unknown): unknown {
  if (error instanceof OrzoError) return error;
  const [code, message] = [serverCode(error), messageOf(error)];
  if (DISK_FULL.test(message) || MYSQL_DISK_FULL.includes(code)) {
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
  if (UNREACHABLE_CODES.includes(prismaCode(error)) || UNREACHABLE.test(message) || MYSQL_UNREACHABLE.includes(code)) {
    return new OrzoError("unavailable", "The indexer is not answering", { cause: error, retryAfterSeconds: 5 });
  }
  return error;
}
