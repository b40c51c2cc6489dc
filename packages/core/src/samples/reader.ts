import { OrzoError, pacer, SECOND } from "../base/index.ts";
import type { Core } from "../core.ts";
import { DIALECTS, type Dialect } from "../indexer/dialects.ts";
import { raw, type Sql } from "../indexer/listing/sql.ts";
import { MAX_SEARCH_SECONDS, tooSlow, withTimeLimit } from "../indexer/listing/time-limit.ts";
import { ARCHIVE_LIMITS } from "./schemas.ts";

/** Runs the statements of one search. Integers come as numbers or as bigints, depending on the database. */
export interface Reader {
  dialect: Dialect;
  /** Set for SQLite, which runs on the thread that serves requests and can't be interrupted: keep each statement short. */
  inSteps: boolean;
  rows<Row>(statement: Sql): Promise<Row[]>;
}

/** Refuses a search that takes too long, and lets other requests in between its statements. */
export function search<Result>(core: Core, read: (reader: Reader) => Promise<Result>): Promise<Result> {
  const { dialect } = core.database;
  const deadline = core.uptime() + MAX_SEARCH_SECONDS * SECOND;
  const pause = pacer();
  return withTimeLimit(core.database, (queries) =>
    read({
      dialect,
      inSteps: !DIALECTS[dialect].timeLimit,
      async rows<Row>(statement: Sql) {
        await pause();
        if (core.uptime() > deadline) throw tooSlow();
        return queries.$queryRaw<Row[]>(statement);
      },
    }),
  );
}

/** Written into the statement, since a bound number may be taken for a float, which no index of integers serves. */
export const integer = (value: number): Sql => raw(String(BigInt(value)));

/** How many rows to read for a list: any limit may be asked for, and `refuseLongList` then looks at what was found. */
export const rowsToRead = (limit: number): number => Math.min(limit, ARCHIVE_LIMITS.rows + 1);

/** `subject` is what the bytes are of. */
export function refuseLargeList(bytes: number, subject: string): void {
  if (bytes <= ARCHIVE_LIMITS.metadataBytes) return;
  const most = `${ARCHIVE_LIMITS.metadataBytes >> 20} MiB`;
  throw new OrzoError("invalid", `The answer would have more than ${most} of ${subject}; lower the limit`, {
    field: ["limit"],
  });
}

export function refuseLongList(length: number, most = ARCHIVE_LIMITS.rows): void {
  if (length <= most) return;
  throw new OrzoError("invalid", `The answer would have more than ${most} rows; narrow the query`, {
    field: ["limit"],
  });
}
