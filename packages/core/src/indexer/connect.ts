import { Socket } from "node:net";
import { setFlagsFromString } from "node:v8";
import type { PrismaClient } from "@orzo/prisma/sqlite";
import { messageOf, OrzoError } from "../base/index.ts";
import { CONNECTION_LIMITS, Database, type Engine, explainDatabaseError } from "./database.ts";
import { migrate } from "./migrate.ts";

// Prisma's query compiler is WebAssembly. By default V8 optimises most of it during the first few queries, which costs a
// second of CPU at every start. With a larger budget, only what stays hot is optimised.
setFlagsFromString("--wasm-tiering-budget=100000000");

async function connectSqlite(path: string): Promise<Database> {
  const { openSqlite } = await import("./sqlite/engine.ts");
  return new Database("sqlite", openSqlite(path));
}

function serverEngine(generated: unknown): Engine {
  const client = generated as PrismaClient;
  return {
    queries: client,
    transact(work, { writes, long }) {
      // The client's type is SQLite's, which knows no such level.
      const isolation: object = writes ? {} : { isolationLevel: "RepeatableRead" };
      return client.$transaction(work, { maxWait: 30_000, timeout: long ? 6 * 3_600_000 : 60_000, ...isolation });
    },
    close: () => client.$disconnect(),
  };
}

/**
 * The driver's own `query_timeout` keeps the connection. If the ROLLBACK times out too, the transaction goes back to the
 * pool still open, and whoever next commits there commits half of it.
 */
function socketThatEndsOnSilence(): Socket {
  const socket = new Socket();
  const giveUp = () => socket.destroy(Object.assign(new Error("The server is silent"), { code: "ETIMEDOUT" }));
  return socket.setTimeout(CONNECTION_LIMITS.silenceSeconds * 1000, giveUp);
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
    stream: socketThatEndsOnSilence,
    keepAlive: true,
  });
  return new Database("postgresql", serverEngine(new generated.PrismaClient({ adapter })));
}

async function connectMysql(url: string): Promise<Database> {
  const [{ PrismaMariaDb }, generated, { mysqlPoolConfig }] = await Promise.all([
    import("@prisma/adapter-mariadb"),
    import("@orzo/prisma/mysql"),
    import("./mysql/session.ts"),
  ]);
  // A prepared statement would be used only once, and takes at most 65,535 values.
  const adapter = new PrismaMariaDb(await mysqlPoolConfig(url), { useTextProtocol: true });
  return new Database("mysql", serverEngine(new generated.PrismaClient({ adapter })));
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
