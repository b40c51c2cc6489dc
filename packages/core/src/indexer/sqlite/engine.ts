import { PrismaClient } from "@orzo/prisma/sqlite";
import type { Engine, Queries } from "../database.ts";
import { Sql } from "../listing/sql.ts";
import { prismaAdapter } from "./adapter.ts";
import { Connection, type Result } from "./connection.ts";
import { Runner } from "./runner.ts";
import { SharedCommits } from "./shared-commits.ts";

/** One batch of samples changes more pages than the default of 2 MiB holds. */
const CACHE_KIB = 64 * 1024;

const PRAGMAS = ["journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", `cache_size = -${CACHE_KIB}`];

/** Decides when, and whether, a piece of work gets the connection. */
type Gate = <Value>(work: () => Value | Promise<Value>) => Promise<Value>;

type Model = Record<string, (input: unknown) => Promise<unknown>>;

/** Runs one piece of work at a time, in the order in which they came. */
function oneAtATime(): Gate {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}

/** Gives each value the type that Prisma would. */
function toObjects({ columns, rows }: Result): object[] {
  return rows.map((row) => {
    const object: Record<string, unknown> = {};
    for (let at = 0; at < columns.length; at++) {
      const { name, type } = columns[at];
      const value = row[at];
      if (typeof value !== "bigint") object[name] = value;
      else object[name] = type === "INTEGER" ? Number(value) : type === "BOOLEAN" ? value !== 0n : value;
    }
    return object;
  });
}

/** Prisma's interface behind a gate. Raw SQL goes straight to the connection, which takes a tenth of the time. */
function queriesThrough(gate: Gate, runner: Runner, client: PrismaClient): Queries {
  const query = (text: string, values: readonly unknown[]) => gate(() => runner.run(text, values)).then(toObjects);
  const execute = (text: string, values: readonly unknown[]) =>
    gate(() => runner.run(text, values)).then((it) => it.changes);
  const partsOf = (given: Sql | TemplateStringsArray, values: unknown[]) => {
    const statement = "strings" in given ? given : new Sql(given, values);
    return [statement.sql, statement.values] as const;
  };
  const rawQueries = {
    $queryRaw: (given: Sql, ...values: unknown[]) => query(...partsOf(given, values)),
    $executeRaw: (given: Sql, ...values: unknown[]) => execute(...partsOf(given, values)),
    $queryRawUnsafe: (text: string, ...values: unknown[]) => query(text, values),
    $executeRawUnsafe: (text: string, ...values: unknown[]) => execute(text, values),
  };
  const gated = (model: Model) =>
    new Proxy({}, { get: (_, method: string) => (input: unknown) => gate(() => model[method](input)) });
  const models = new Proxy(
    {},
    {
      get(_, name) {
        const model = Reflect.get(client, name);
        return typeof model === "object" ? gated(model) : undefined;
      },
    },
  );
  return Object.assign(Object.create(models), rawQueries);
}

/** SQLite on one connection, which statements and transactions take in turn. */
export function openSqlite(path: string): Engine {
  const connection = new Connection(path);
  for (const pragma of PRAGMAS) connection.run(`PRAGMA ${pragma}`);
  const client = new PrismaClient({ adapter: prismaAdapter(connection) });
  const inTurn = oneAtATime();
  const runner = new Runner(connection);
  const shared = new SharedCommits(connection, runner, inTurn);

  /** Runs `work` in the open transaction. Once this settles, none of its statements is running or will. */
  async function within<Value>(work: (tx: Queries) => Promise<Value>): Promise<Value> {
    const inOrder = oneAtATime();
    let ended = false;
    const whileOpen: Gate = (statement) =>
      inOrder(() => {
        if (ended || !connection.inTransaction) throw new Error("TRANSACTION_CLOSED: the transaction has ended");
        return statement();
      });
    try {
      const value = await work(queriesThrough(whileOpen, runner, client));
      return await whileOpen(() => value);
    } finally {
      ended = true;
      await inOrder(() => {});
    }
  }

  async function alone<Value>(work: (tx: Queries) => Promise<Value>, writes: boolean): Promise<Value> {
    runner.begin(writes);
    try {
      const value = await within(work);
      await runner.commit();
      return value;
    } finally {
      connection.rollBack();
    }
  }

  return {
    queries: queriesThrough(inTurn, runner, client),
    transact: (work, { writes, long }) =>
      writes && !long ? shared.submit(() => within(work)) : inTurn(() => alone(work, writes)),
    async close() {
      await shared.idle();
      await inTurn(() => {
        try {
          connection.run("PRAGMA wal_checkpoint(TRUNCATE)");
        } catch {
          // It was only to leave one file behind. On a full disk it fails, and the log is replayed at the next start.
        }
        connection.close();
      });
    },
  };
}
