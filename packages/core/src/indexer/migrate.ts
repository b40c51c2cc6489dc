import { migrations } from "@orzo/prisma/migrations";
import { OrzoError } from "../base/index.ts";
import type { Database, Dialect, Queries } from "./database.ts";
import { resumeMigration, whileMigrating } from "./mysql/migrate.ts";

/** "orzo" in ASCII: the key of the PostgreSQL advisory lock under which nodes that start together take turns. */
const MIGRATION_LOCK = 0x6f727a6f;

const CREATE_TABLE = "CREATE TABLE IF NOT EXISTS migration (name VARCHAR(255) NOT NULL PRIMARY KEY)";

const statementsOf = (sql: string): string[] => sql.split(/;\s*$/m).filter((statement) => statement.trim() !== "");

/** Oldest first. Every dialect has migrations of the same names. */
export const migrationNames = (dialect: Dialect): string[] => migrations[dialect].map(({ name }) => name);

async function applyPending(tx: Queries, dialect: Dialect, count: number): Promise<void> {
  const applied = (await tx.$queryRaw<{ name: string }[]>`SELECT name FROM migration`).map((row) => row.name);
  const unknown = applied.find((name) => !migrationNames(dialect).includes(name));
  if (unknown) {
    throw new OrzoError("conflict", `The indexer was migrated by a newer Orzo (${unknown}); run that version or later`);
  }
  for (const { name, sql } of migrations[dialect].slice(0, count).filter(({ name }) => !applied.includes(name))) {
    if (dialect === "mysql") await resumeMigration(tx, name, statementsOf(sql));
    else for (const statement of statementsOf(sql)) await tx.$executeRawUnsafe(statement);
    await tx.$executeRaw`INSERT INTO migration (name) VALUES (${name})`;
  }
}

/** Applies every migration that the database lacks, or those among the first `count`. Nodes take turns. */
export async function migrate(database: Database, count = Infinity): Promise<void> {
  const { dialect, queries } = database;
  if (dialect === "sqlite") {
    await queries.$executeRawUnsafe(CREATE_TABLE);
    // SQLite alters a table by copying and dropping it, which must not cascade. The pragma is ignored in a transaction.
    await queries.$executeRaw`PRAGMA foreign_keys = OFF`;
  }
  await database.transaction(
    async (tx) => {
      if (dialect === "mysql") return whileMigrating(tx, () => applyPending(tx, dialect, count));
      if (dialect === "postgresql") {
        await tx.$executeRaw`SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`;
        await tx.$executeRawUnsafe(CREATE_TABLE);
      }
      await applyPending(tx, dialect, count);
    },
    { long: true },
  );
  if (dialect === "sqlite") await queries.$executeRaw`PRAGMA foreign_keys = ON`;
}
