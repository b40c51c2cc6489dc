import { z } from "zod";
import { type Caller, pacer, parseInput } from "../base/index.ts";
import type { Dialect } from "../indexer/database.ts";
import { DIALECTS } from "../indexer/dialects.ts";
import { allOf, raw, type Sql, sql } from "../indexer/listing/sql.ts";
import { holdsWord, wordsOf } from "../indexer/listing/words.ts";
import { type Field, fieldOf } from "../indexer/resources/fields.ts";
import { shortText } from "../indexer/text.ts";
import { ALARM_COLUMNS, type Alarm, type AlarmRow, alarmFromRow, shownTo } from "./alarm.ts";
import { filterOn, listFields, readList, SEVERITY_RANK, type Table } from "./listing.ts";
import type { AlarmState } from "./schemas.ts";
import { listedFor } from "./scope.ts";
import type { AlarmSite } from "./site.ts";

/** Filters and sort keys name fields of `Alarm`. The key "urgency" puts firing alarms first, and disabled ones last. */
export const alarmQuerySchema = z.strictObject({
  ...listFields,
  /** Words of the name, the description or the id, in any case. */
  search: shortText.default(""),
});

export type AlarmQuery = z.input<typeof alarmQuerySchema>;

function alarmTable(dialect: Dialect): Table {
  const field = (type: Field["type"], column: string, nullable = false) =>
    fieldOf(dialect, type, raw(column), nullable);
  const flag = (column: string) => field("bool", `(CASE WHEN ${column} THEN 1 ELSE 0 END)`);
  return {
    name: sql`alarm`,
    columns: ALARM_COLUMNS,
    fields: new Map([
      ...["id", "name", "description", "type", "state", "severity"].map((it) => [it, field("string", it)] as const),
      ["projectId", field("string", "project_id", true)],
      ["userId", field("string", "user_id")],
      ["stateReason", field("string", "state_reason")],
      ["enabled", flag("enabled")],
      ["repeatActions", flag("repeat_actions")],
      ["changedAt", field("datetime", "changed_at")],
      ["stateChangedAt", field("datetime", "state_changed_at")],
      ["evaluatedAt", field("datetime", "evaluated_at", true)],
      ["meter", fieldOf(dialect, "string", DIALECTS[dialect].jsonText(sql`rule`, "meter_name"), true)],
    ]),
    ranks: new Map([
      ["severity", SEVERITY_RANK],
      ["urgency", sql`(CASE WHEN NOT enabled THEN 3 WHEN state = 'alarm' THEN 0 WHEN state = 'ok' THEN 2 ELSE 1 END)`],
    ]),
    defaultSort: [{ key: "changedAt", descending: true }],
    uniqueKey: "id",
  };
}

const searchFor = (dialect: Dialect, search: string): Sql =>
  allOf(wordsOf(search).map((word) => holdsWord(dialect, word, [sql`name`, sql`description`], [sql`id`])));

/** By default the latest changed first. */
export async function listAlarms(site: AlarmSite, caller: Caller, input: AlarmQuery = {}): Promise<Alarm[]> {
  const { core } = site;
  const query = parseInput(alarmQuerySchema, input);
  const { dialect } = core.database;
  const rows = await readList<AlarmRow>(core, caller, alarmTable(dialect), query, [searchFor(dialect, query.search)]);
  const alarms: Alarm[] = [];
  const pause = pacer();
  for (const row of rows) {
    alarms.push(shownTo(site, caller, alarmFromRow(row)));
    await pause();
  }
  return alarms;
}

/** Of the alarms that the query finds. One that is disabled counts only as that. */
export async function countAlarms({ core }: AlarmSite, caller: Caller, input: AlarmQuery = {}) {
  const { allProjects, filter, search } = parseInput(alarmQuerySchema, input);
  const { dialect, queries } = core.database;
  const rows = await queries.$queryRaw<{ state: AlarmState; enabled: unknown; alarms: bigint }[]>`
    SELECT state, enabled, COUNT(*) AS alarms FROM alarm
    WHERE ${listedFor(caller, allProjects)} AND ${filterOn(core, alarmTable(dialect), filter)} AND ${searchFor(dialect, search)}
    GROUP BY state, enabled`;
  const counts = { alarm: 0, "insufficient data": 0, ok: 0, disabled: 0 };
  for (const { state, enabled, alarms } of rows) counts[enabled ? state : "disabled"] += Number(alarms);
  return counts;
}
