import { pathToFileURL } from "node:url";
import { setFlagsFromString } from "node:v8";
import type { PrismaClient } from "@orzo/prisma/sqlite";
import { messageOf, OrzoError } from "../base/index.ts";
import { CONNECTION_LIMITS, Database, explainDatabaseError } from "./database.ts";
import { watchTransactions } from "./driver.ts";
import { migrate } from "./migrate.ts";

/** One batch of samples changes more pages than the default of 2 MiB holds. */
const SQLITE_CACHE_KIB = 32 * 1024;

// Prisma's query compiler is WebAssembly. By default V8 optimises most of it during the first few queries, which costs a
// second of CPU at every start. With a larger budget, only what stays hot is optimised.
setFlagsFromString("--wasm-tiering-budget=100000000");

async function connectSqlite(path: string): Promise<Database> {
  const [{ PrismaLibSql }, { PrismaClient }] = await Promise.all([
    import("@prisma/adapter-libsql"),
    import("@orzo/prisma/sqlite"),
  ]);
  // One connection, so that these pragmas hold for every statement. The adapter runs one at a time anyway.
  const url = pathToFileURL(path).href;
  const adapter = new PrismaLibSql({ url, intMode: "bigint", timeout: 10_000, concurrency: 1 });
  const latestTransaction = watchTransactions(adapter);
  const client = new PrismaClient({ adapter });
  for (const pragma of [
    "journal_mode = WAL",
    "synchronous = FULL",
    "foreign_keys = ON",
    `cache_size = -${SQLITE_CACHE_KIB}`,
  ]) {
    await client.$queryRawUnsafe(`PRAGMA ${pragma}`);
  }
  return new Database("sqlite", client, latestTransaction);
}

async function connectPostgres(connectionString: string): Promise<Database> {
  const [{ PrismaPg }, generated] = await Promise.all([
    import("@prisma/adapter-pg"),
    import("@orzo/prisma/postgresql"),
  ]);
  const adapter = new PrismaPg({
    connectionString,
    connectionTimeoutMillis: CONNECTION_LIMITS.connectSeconds * 1000,
    idle_in_transaction_session_timeout: CONNECTION_LIMITS.idleInTransactionSeconds * 1000,
    query_timeout: CONNECTION_LIMITS.silenceSeconds * 1000,
    keepAlive: true,
  });
  return new Database("postgresql", new generated.PrismaClient({ adapter }) as unknown as PrismaClient);
}

async function connectMysql(url: string): Promise<Database> {
  const [{ PrismaMariaDb }, generated, { mysqlPoolConfig }] = await Promise.all([
    import("@prisma/adapter-mariadb"),
    import("@orzo/prisma/mysql"),
    import("./mysql/session.ts"),
  ]);
  // A prepared statement would be used only once, and takes at most 65,535 values.
  const adapter = new PrismaMariaDb(await mysqlPoolConfig(url), { useTextProtocol: true });
  return new Database("mysql", new generated.PrismaClient({ adapter }) as unknown as PrismaClient);
}

function connect(url: string): Promise<Database> {
  if (url.startsWith("sqlite://")) return connectSqlite(url.slice("sqlite://".length));
  if (/^postgres(ql)?:\/\//.test(url)) return connectPostgres(url);
  if (/^(mysql|mariadb)(\+pymysql)?:\/\//.test(url)) return connectMysql(url);
  throw new OrzoError("invalid", "indexer.url must start with sqlite://, postgresql:// or mysql://");
}

/** Connects to the database at `indexer.url` and brings its schema up to date, or to that many migrations. */
export async function openDatabase(url: string, migrationCount?: number): Promise<Database> {
  let database: Database | undefined;
  try {
    database = await connect(url);
    await migrate(database, migrationCount);
    return database;
  } catch (thrown) {
    const error = explainDatabaseError(thrown);
    await database?.close().catch(() => {});
    if (error instanceof OrzoError && !error.cause) throw error;
    const cause = error instanceof OrzoError ? error.cause : error;
    // Prisma's messages start with the failed call, and end with the reason.
    const reason = messageOf(cause).trim().split("\n").at(-1);
    throw new OrzoError("unavailable", `Cannot open the indexer: ${reason}`, {
      cause,
      retryAfterSeconds: error instanceof OrzoError ? error.retryAfterSeconds : undefined,
    });
  }
}
