// Runs Prisma's models on a Connection. Unlike Prisma's own adapter it takes no turns: the engine has seen to that.
import {
  type ArgType,
  type ColumnType,
  ColumnTypeEnum,
  type SqlDriverAdapterFactory,
  type SqlQuery,
  type SqlQueryable,
  type Transaction,
} from "@prisma/driver-adapter-utils";
import type { Connection } from "./connection.ts";

const DECLARED_TYPES: Record<string, ColumnType> = {
  INTEGER: ColumnTypeEnum.Int32,
  BIGINT: ColumnTypeEnum.Int64,
  REAL: ColumnTypeEnum.Double,
  BOOLEAN: ColumnTypeEnum.Boolean,
  TEXT: ColumnTypeEnum.Text,
  BLOB: ColumnTypeEnum.Bytes,
};

/** For the columns of `count` and `aggregate`, which have no declared type. */
function typeOfValue(value: unknown): ColumnType {
  if (typeof value === "string") return ColumnTypeEnum.Text;
  return typeof value === "bigint" ? ColumnTypeEnum.Int64 : ColumnTypeEnum.UnknownNumber;
}

/** Prisma passes big integers and bytes as text. */
function fromPrisma(value: unknown, { scalarType }: ArgType): unknown {
  if (typeof value !== "string") return value;
  if (scalarType === "bigint") return BigInt(value);
  return scalarType === "bytes" ? Buffer.from(value, "base64") : value;
}

function toPrisma(value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  return value instanceof Uint8Array ? new Uint8Array(value) : value;
}

export function prismaAdapter(connection: Connection): SqlDriverAdapterFactory {
  const info = { provider: "sqlite", adapterName: "orzo-libsql" } as const;
  const run = ({ sql, args, argTypes }: SqlQuery) =>
    connection.run(
      sql,
      args.map((value, at) => fromPrisma(value, argTypes[at])),
    );
  const queryable: SqlQueryable = {
    ...info,
    executeRaw: async (query) => run(query).changes,
    async queryRaw(query) {
      const { columns, rows } = run(query);
      return {
        columnNames: columns.map(({ name }) => name),
        columnTypes: columns.map(
          ({ type }, at) => DECLARED_TYPES[type ?? ""] ?? typeOfValue(rows.find((row) => row[at] !== null)?.[at]),
        ),
        rows: rows.map((row) => row.map(toPrisma)),
      };
    },
  };

  /** For a model's call that takes several statements. Inside a transaction, it is part of that. */
  async function startTransaction(): Promise<Transaction> {
    const isOwn = !connection.inTransaction;
    if (isOwn) connection.run("BEGIN IMMEDIATE");
    return {
      ...queryable,
      options: { usePhantomQuery: true },
      commit: async () => void (isOwn && connection.commit()),
      rollback: async () => void (isOwn && connection.rollBack()),
    };
  }

  return {
    ...info,
    connect: async () => ({
      ...queryable,
      startTransaction,
      executeScript: async (script) => void connection.run(script),
      dispose: async () => connection.close(),
    }),
  };
}
