// MySQL commits each change of schema by itself, so a migration notes how far it has come, and resumes there.
import { tables } from "@orzo/prisma/migrations";
import { OrzoError } from "../../base/index.ts";
import { CONNECTION_LIMITS, type Queries } from "../database.ts";
import { serverCode } from "../failures.ts";

/** Locks are the server's, not a database's, and their names are short. */
const LOCK = "CONCAT('orzo-', LEFT(SHA2(DATABASE(), 256), 32))";
const LOCK_WAIT_SECONDS = 60;

const CREATE_TABLES = [
  "CREATE TABLE IF NOT EXISTS migration (name VARCHAR(190) NOT NULL PRIMARY KEY) ENGINE = InnoDB",
  `CREATE TABLE IF NOT EXISTS migration_progress (
    name VARCHAR(190) NOT NULL PRIMARY KEY, statements_done INTEGER NOT NULL, next_begun BOOLEAN NOT NULL
  ) ENGINE = InnoDB`,
];

/** A table, column, index or foreign key is there already, or is gone already. */
const TOOK_EFFECT = ["1050", "1051", "1060", "1061", "1091", "1826"];

// MariaDB has no code of its own for a foreign key that is there.
const tookEffect = (error: unknown) => TOOK_EFFECT.includes(serverCode(error)) || /errno: 121\b/.test(String(error));

/** Half a schema could not be taken back, and Gnocchi's database has tables of the same names. */
async function refuseStrangers(tx: Queries): Promise<void> {
  const rows = await tx.$queryRaw<{ name: string }[]>`
    SELECT table_name AS name FROM information_schema.tables WHERE table_schema = DATABASE()`;
  const present = rows.map(({ name }) => name);
  const stranger = !present.includes("migration") && tables.find(({ name }) => present.includes(name));
  if (stranger) {
    const problem = `The indexer's database has a table ${stranger.name} that is not Orzo's`;
    throw new OrzoError("conflict", `${problem}; give Orzo a database of its own`);
  }
}

/** Calls `work` while no other node migrates. `tx` serves only to keep to one connection, which holds the lock. */
export async function whileMigrating(tx: Queries, work: () => Promise<void>): Promise<void> {
  const [{ taken }] = await tx.$queryRawUnsafe<{ taken: unknown }[]>(
    `SELECT GET_LOCK(${LOCK}, ${LOCK_WAIT_SECONDS}) AS taken`,
  );
  if (Number(taken) !== 1) {
    throw new OrzoError("unavailable", "Another node is migrating the indexer", { retryAfterSeconds: 5 });
  }
  try {
    // The lock outlives the transaction, so a paused node must lose it in another way.
    await tx.$executeRawUnsafe(
      `SET @wait_timeout = @@wait_timeout, wait_timeout = ${CONNECTION_LIMITS.idleInTransactionSeconds}`,
    );
    await tx.$executeRaw`COMMIT`;
    await refuseStrangers(tx);
    for (const statement of CREATE_TABLES) await tx.$executeRawUnsafe(statement);
    await work();
  } finally {
    // These fail only with the connection, which takes the lock with it.
    await tx.$executeRawUnsafe(`DO RELEASE_LOCK(${LOCK})`).catch(() => {});
    await tx.$executeRaw`SET wait_timeout = @wait_timeout`.catch(() => {});
  }
}

/** Runs those of a migration's statements that have not been run. One that changes rows must be safe to repeat. */
export async function resumeMigration(tx: Queries, name: string, statements: string[]): Promise<void> {
  const [progress] = await tx.$queryRaw<{ statements_done: number | bigint; next_begun: unknown }[]>`
    SELECT statements_done, next_begun FROM migration_progress WHERE name = ${name}`;
  const first = Number(progress?.statements_done ?? 0);
  const note = (done: number, begun: boolean) =>
    tx.$executeRaw`REPLACE INTO migration_progress VALUES (${name}, ${done}, ${begun})`;
  for (let at = first; at < statements.length; at++) {
    await note(at, true);
    try {
      await tx.$executeRawUnsafe(statements[at]);
    } catch (error) {
      if (at === first && progress?.next_begun && tookEffect(error)) continue;
      // If the connection is lost, so is this note, and the statement rightly stays in doubt.
      await note(at, false).catch(() => {});
      throw error;
    }
  }
}
