import { z } from "zod";
import { type Caller, parseInput } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { allOf, listableBy, raw, sql } from "../listing/sql.ts";
import { holdsWord, wordsOf } from "../listing/words.ts";
import { GENERIC_TYPE } from "../resources/attributes.ts";
import { compareText, shortText } from "../text.ts";

const MAX_NAMES = 200;

export const metricNamesSchema = z.strictObject({
  resourceType: shortText.default(GENERIC_TYPE),
  /** Words that must each be in the name. */
  search: shortText.default(""),
});

/** Names that resources' metrics have, to complete what a user types: the first 200, each with how many have it. */
export async function listMetricNames(core: Core, caller: Caller, input: z.input<typeof metricNamesSchema>) {
  const { resourceType, search } = parseInput(metricNamesSchema, input);
  const { dialect, queries } = core.database;
  const conditions = [
    sql`m.name IS NOT NULL AND NOT m.internal`,
    listableBy(dialect, caller, sql`m.creator`),
    ...wordsOf(search).map((word) => holdsWord(dialect, word, [sql`m.name`], [])),
    ...(resourceType === GENERIC_TYPE ? [] : [sql`r.type_name = ${resourceType}`]),
  ];
  const rows = await queries.$queryRaw<{ name: string; metrics: bigint }[]>`
    SELECT m.name, COUNT(*) AS metrics FROM metric m JOIN resource r ON r.id = m.resource_id
      JOIN resource_revision v ON v.resource_id = r.id AND v.revision_end IS NULL
    WHERE ${allOf(conditions)} GROUP BY m.name ORDER BY m.name LIMIT ${raw(String(MAX_NAMES))}`;
  return rows
    .map(({ name, metrics }) => ({ name, count: Number(metrics) }))
    .sort((a, b) => compareText(a.name, b.name));
}
