import { migrations } from "@orzo/prisma/migrations";
import { OrzoError } from "../base/index.ts";
import type { Database, Queries } from "./database.ts";

/** "orzo" in ASCII: the key of the PostgreSQL advisory lock under which nodes that start together take turns. */
const MIGRATION_LOCK = 0x6f727a6f;

const statementsOf = (sql: string): string[] => sql.split(/;\s*$/m).filter((statement) => statement.trim() !== "");

async function applyPending(tx: Queries, known: readonly { name: string; sql: string }[]): Promise<void> {
  await tx.$executeRaw`CREATE TABLE IF NOT EXISTS migration (name VARCHAR(255) NOT NULL PRIMARY KEY)`;
  const applied = (await tx.$queryRaw<{ name: string }[]>`SELECT name FROM migration`).map((row) => row.name);

  const unknown = applied.find((name) => !known.some((migration) => migration.name === name));
  if (unknown) {
    throw new OrzoError("conflict", `The indexer was migrated by a newer Orzo (${unknown}); run that version or later`);
  }
  for (const { name, sql } of known.filter((migration) => !applied.includes(migration.name))) {
    for (const statement of statementsOf(sql)) await tx.$executeRawUnsafe(statement);
    await tx.$executeRaw`INSERT INTO migration (name) VALUES (${name})`;
  }
}

/** Applies every migration that the database lacks, in one transaction. */
export async function migrate(database: Database): Promise<void> {
  const sqlite = database.dialect === "sqlite";
  // SQLite alters a table by copying and dropping it, which must not cascade. The pragma is ignored inside a transaction.
  if (sqlite) await database.queries.$executeRaw`PRAGMA foreign_keys = OFF`;
  await database.transaction(async (tx) => {
    if (!sqlite) await tx.$executeRaw`SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`;
    await applyPending(tx, migrations[database.dialect]);
  });
  if (sqlite) await database.queries.$executeRaw`PRAGMA foreign_keys = ON`;
}
