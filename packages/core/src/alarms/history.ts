import { v7 as timeOrderedUuid } from "uuid";
import { z } from "zod";
import { type Caller, type Micros, pacer, parseInput, spansProjects } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Dialect, Queries } from "../indexer/database.ts";
import { insertRows } from "../indexer/insert.ts";
import { raw, sql } from "../indexer/listing/sql.ts";
import { fieldOf } from "../indexer/resources/fields.ts";
import { expiryTime } from "../maintenance/expiry.ts";
import { labelOf } from "./actions/index.ts";
import { type Alarm, actionsOf, noSuchAlarm } from "./alarm.ts";
import { listFields, readList, SEVERITY_RANK, type Table } from "./listing.ts";
import { alarmRefSchema, type ChangeType, type Severity } from "./schemas.ts";
import { keeperOf, ownerOfCaller } from "./scope.ts";
import type { AlarmSite } from "./site.ts";

export interface AlarmChange {
  id: string;
  alarmId: string;
  type: ChangeType;
  /** With Aodh's field names: the whole alarm, what changed, or a transition's `state` and its reason. */
  detail: Record<string, unknown>;
  severity: Severity;
  /** Of whoever made the change; null for an evaluator. */
  userId: string | null;
  projectId: string | null;
  /** The alarm's project. */
  onBehalfOf: string | null;
  changedAt: Micros;
}

/** Filters and sort keys name fields of `AlarmChange`. */
export const historyQuerySchema = z.strictObject({ ...listFields, alarmId: alarmRefSchema.shape.id.optional() });

export type HistoryQuery = z.input<typeof historyQuerySchema>;

/** An alarm as its history tells of it. */
export function detailOf(alarm: Alarm, spellAction = labelOf): Record<string, unknown> {
  const { okActions, alarmActions, insufficientDataActions } = actionsOf(alarm, spellAction);
  return {
    alarm_id: alarm.id,
    name: alarm.name,
    description: alarm.description,
    type: alarm.type,
    rule: alarm.rule,
    enabled: alarm.enabled,
    severity: alarm.severity,
    repeat_actions: alarm.repeatActions,
    ok_actions: okActions,
    alarm_actions: alarmActions,
    insufficient_data_actions: insufficientDataActions,
    time_constraints: alarm.timeConstraints,
    project_id: alarm.projectId,
    user_id: alarm.userId,
    state: alarm.state,
    state_reason: alarm.stateReason,
  };
}

export const changeRow = (alarm: Alarm, type: ChangeType, detail: object, time: Micros, by?: Caller) => ({
  id: timeOrderedUuid(),
  alarmId: alarm.id,
  owner: keeperOf(alarm),
  onBehalfOf: alarm.projectId,
  userId: by?.user ?? null,
  projectId: by?.project ?? null,
  type,
  severity: alarm.severity,
  detail: JSON.stringify(detail),
  changedAt: time,
});

export const recordChange = (tx: Queries, ...change: Parameters<typeof changeRow>): Promise<void> =>
  insertRows(tx, "alarm_change", [changeRow(...change)]);

function historyTable(dialect: Dialect): Table {
  const text = (column: string, nullable = false) => fieldOf(dialect, "string", raw(column), nullable);
  return {
    name: sql`alarm_change`,
    columns: sql`id, alarm_id, type, detail, severity, user_id, project_id, on_behalf_of, changed_at`,
    fields: new Map([
      ...["id", "type", "severity", "detail"].map((it) => [it, text(it)] as const),
      ["alarmId", text("alarm_id")],
      ["userId", text("user_id", true)],
      ["projectId", text("project_id", true)],
      ["onBehalfOf", text("on_behalf_of", true)],
      ["changedAt", fieldOf(dialect, "datetime", sql`changed_at`)],
    ]),
    ranks: new Map([
      ["severity", SEVERITY_RANK],
      ["serial", sql`serial`],
    ]),
    defaultSort: [{ key: "changedAt", descending: true }],
    uniqueKey: "serial",
  };
}

async function requireKnown({ alarm, alarmChange }: Queries, caller: Caller, id: string): Promise<void> {
  const visible = spansProjects(caller) ? {} : { owner: ownerOfCaller(caller) };
  const select = { id: true };
  if (await alarm.findFirst({ where: { id, ...visible }, select })) return;
  if (!(await alarmChange.findFirst({ where: { alarmId: id, ...visible }, select }))) throw noSuchAlarm(id);
}

/** By default the newest first. That of a deleted alarm can be read until it expires. */
export async function listAlarmHistory(
  { core }: AlarmSite,
  caller: Caller,
  input: HistoryQuery = {},
): Promise<AlarmChange[]> {
  const { alarmId, ...query } = parseInput(historyQuerySchema, input);
  const ofOne = alarmId !== undefined;
  query.allProjects ||= ofOne && spansProjects(caller);
  const table = historyTable(core.database.dialect);
  const rows = await readList<Record<string, string>>(
    core,
    caller,
    table,
    query,
    ofOne ? [sql`alarm_id = ${alarmId}`] : [],
  );
  if (ofOne && rows.length === 0) await requireKnown(core.database.queries, caller, alarmId);
  return rows.map((row) => ({
    id: row.id,
    alarmId: row.alarm_id,
    type: row.type as ChangeType,
    detail: JSON.parse(row.detail),
    severity: row.severity as Severity,
    userId: row.user_id,
    projectId: row.project_id,
    onBehalfOf: row.on_behalf_of,
    changedAt: Number(row.changed_at),
  }));
}

const EXPIRED_AT_ONCE = 500;

/** Also deletes the silences that ended as long ago. */
export async function expireHistory(core: Core, timeToLive: Micros, signal: AbortSignal): Promise<void> {
  const { database } = core;
  const before = { lt: Math.max((await expiryTime(core)) - timeToLive, 0) };
  const pause = pacer();
  while (!signal.aborted) {
    const old = { where: { changedAt: before }, select: { serial: true }, take: EXPIRED_AT_ONCE };
    const serials = (await database.queries.alarmChange.findMany(old)).map(({ serial }) => serial);
    if (serials.length === 0) break;
    await database.transaction((tx) => tx.alarmChange.deleteMany({ where: { serial: { in: serials } } }));
    await pause();
  }
  await database.transaction((tx) => tx.alarmSilence.deleteMany({ where: { endsAt: before } }));
}
