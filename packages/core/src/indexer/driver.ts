// A way past Prisma's client for SQLite's large parameters, each of which it would turn into JSON and back.
import type { PrismaLibSql } from "@prisma/adapter-libsql";

export type DriverTransaction = Awaited<ReturnType<Awaited<ReturnType<PrismaLibSql["connect"]>>["startTransaction"]>>;

/** Gives a function for the transaction that began last, which is the open one: the adapter has one at a time. */
export function watchTransactions(factory: PrismaLibSql): () => DriverTransaction {
  let latest: DriverTransaction;
  const connect = factory.connect.bind(factory);
  factory.connect = async () => {
    const adapter = await connect();
    const start = adapter.startTransaction.bind(adapter);
    adapter.startTransaction = async (isolation) => {
      latest = await start(isolation);
      return latest;
    };
    return adapter;
  };
  return () => latest;
}

/** Runs a statement whose one parameter is this list, as JSON. */
export async function executeWithList(driver: DriverTransaction, sql: string, list: unknown[]): Promise<void> {
  await driver.executeRaw({ sql, args: [JSON.stringify(list)], argTypes: [{ scalarType: "string", arity: "scalar" }] });
}
