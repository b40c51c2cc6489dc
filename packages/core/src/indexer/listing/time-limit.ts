import { OrzoError } from "../../base/index.ts";
import type { Database, Queries } from "../database.ts";
import { DIALECTS } from "../dialects.ts";
import { serverCode } from "../failures.ts";

export const MAX_SEARCH_SECONDS = 20;

/** Rows times conditions: how much one statement may ask of SQLite. */
export const TESTS_PER_STATEMENT = 100_000;

export const tooSlow = () =>
  new OrzoError(
    "invalid",
    `The search took more than ${MAX_SEARCH_SECONDS} seconds; narrow it, or give it fewer conditions`,
    {
      field: ["filter"],
    },
  );

/** Reads in one snapshot, and has the server end a statement that takes too long. SQLite can't: read it in steps. */
export async function withTimeLimit<Result>(
  database: Database,
  read: (queries: Queries) => Promise<Result>,
): Promise<Result> {
  const { timeLimit } = DIALECTS[database.dialect];
  if (!timeLimit) return read(database.queries);
  try {
    return await database.snapshot(async (tx) => {
      await tx.$executeRawUnsafe(timeLimit.set(MAX_SEARCH_SECONDS));
      try {
        return await read(tx);
      } finally {
        if (timeLimit.lift) await tx.$executeRawUnsafe(timeLimit.lift);
      }
    });
  } catch (error) {
    throw timeLimit.exceeded.includes(serverCode(error)) ? tooSlow() : error;
  }
}
