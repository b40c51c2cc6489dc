import { DIALECTS, type Dialect } from "../dialects.ts";
import { anyOf, type Sql, sql } from "./sql.ts";

const MAX_WORDS = 8;

/** Shorter words, such as "db", would turn up in unrelated UUIDs by chance. */
const PART_OF_UUID = /^[0-9a-f-]{6,}$/i;

export const wordsOf = (search: string): string[] => search.split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);

/** The word is in one of the names or UUIDs, in any case. */
export function holdsWord(dialect: Dialect, word: string, names: Sql[], uuids: Sql[]): Sql {
  const pattern = `%${word.replace(/[!%_]/g, "!$&")}%`;
  const { foldCase } = DIALECTS[dialect];
  return anyOf([
    ...names.map((name) => sql`${foldCase(name)} LIKE ${foldCase(sql`${pattern}`)} ESCAPE '!'`),
    ...(PART_OF_UUID.test(word) ? uuids.map((id) => sql`${id} LIKE ${pattern.toLowerCase()}`) : []),
  ]);
}

/** The word is in the name or an id of the resource `r`, as of its revision `v`. */
export const resourceHoldsWord = (dialect: Dialect, word: string): Sql =>
  holdsWord(dialect, word, [sql`v.display_name`, sql`NULLIF(r.original_id, r.id)`], [sql`r.id`]);
