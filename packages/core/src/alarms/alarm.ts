// An alarm, as it is stored and as it is shown.
import { type Caller, type Micros, OrzoError } from "../base/index.ts";
import type { Database, Queries } from "../indexer/database.ts";
import { isAmong, type Sql, sql } from "../indexer/listing/sql.ts";
import { labelOf, viewOf } from "./actions/index.ts";
import type { AlarmState, Severity, TimeConstraint, TypedRule } from "./schemas.ts";
import { keeperOf, mayChange, maySee, type Ownership } from "./scope.ts";
import type { AlarmSite } from "./site.ts";

export type Actions = Record<"okActions" | "alarmActions" | "insufficientDataActions", string[]>;

export const ACTIONS_OF_STATE: Record<AlarmState, keyof Actions> = {
  ok: "okActions",
  alarm: "alarmActions",
  "insufficient data": "insufficientDataActions",
};

/** What its owner decides. */
export type Definition = TypedRule &
  Ownership &
  Actions & {
    name: string;
    description: string;
    enabled: boolean;
    severity: Severity;
    repeatActions: boolean;
    timeConstraints: TimeConstraint[];
  };

export type ReasonData = Record<string, unknown>;

export type Alarm = Definition & {
  id: string;
  /** When its definition last changed. */
  changedAt: Micros;
  state: AlarmState;
  stateReason: string;
  stateReasonData: ReasonData;
  stateChangedAt: Micros;
  /** Set while a silence holds back a transition: the state of which the actions last told. */
  heldFrom: AlarmState | null;
  /** For an event alarm, when it last heard its event. */
  evaluatedAt: Micros | null;
};

/** Its actions are sealed. */
export type StoredAlarm = Alarm & { stamp: number; version: number };

export const ALARM_COLUMNS = sql`id, project_id, user_id, reads_all_projects, name, description, type, rule, enabled,
  severity, repeat_actions, actions, time_constraints, changed_at, stamp, state, state_reason, state_reason_data,
  state_changed_at, held_from, version, evaluated_at`;

/** Integers and booleans come in whichever form the database likes. */
export type AlarmRow = Record<string, string>;

export const alarmFromRow = (row: AlarmRow): StoredAlarm => ({
  id: row.id,
  projectId: row.project_id,
  userId: row.user_id,
  readsAllProjects: Boolean(row.reads_all_projects),
  name: row.name,
  description: row.description,
  type: row.type,
  rule: JSON.parse(row.rule),
  enabled: Boolean(row.enabled),
  severity: row.severity,
  repeatActions: Boolean(row.repeat_actions),
  timeConstraints: JSON.parse(row.time_constraints),
  changedAt: Number(row.changed_at),
  stamp: Number(row.stamp),
  state: row.state,
  stateReason: row.state_reason,
  stateReasonData: JSON.parse(row.state_reason_data),
  stateChangedAt: Number(row.state_changed_at),
  heldFrom: row.held_from,
  version: Number(row.version),
  evaluatedAt: row.evaluated_at === null ? null : Number(row.evaluated_at),
  ...JSON.parse(row.actions),
});

export async function selectAlarms(queries: Queries, where: Sql): Promise<StoredAlarm[]> {
  return (await queries.$queryRaw<AlarmRow[]>`SELECT ${ALARM_COLUMNS} FROM alarm WHERE ${where}`).map(alarmFromRow);
}

export const hasIdAmong = ({ dialect }: Database, ids: string[]): Sql => isAmong(dialect, sql`id`, ids);

export const noSuchAlarm = (id: string) => new OrzoError("not-found", `Alarm ${id} not found`);

/** An alarm that the caller may not see counts as missing. */
export async function readAlarm(queries: Queries, caller: Caller, id: string): Promise<StoredAlarm> {
  const [alarm] = await selectAlarms(queries, sql`id = ${id}`);
  if (alarm && maySee(caller, keeperOf(alarm))) return alarm;
  throw noSuchAlarm(id);
}

export const actionsOf = (actions: Actions, spell = (url: string) => url): Actions => ({
  okActions: actions.okActions.map((url) => spell(url)),
  alarmActions: actions.alarmActions.map((url) => spell(url)),
  insufficientDataActions: actions.insufficientDataActions.map((url) => spell(url)),
});

export const shownTo = (
  { actions }: AlarmSite,
  caller: Caller,
  { stamp: _stamp, version: _version, ...alarm }: StoredAlarm,
): Alarm => ({
  ...alarm,
  ...actionsOf(alarm, mayChange(caller, alarm) ? (stored) => viewOf(actions.sealer, stored) : labelOf),
});

export async function readVersions(queries: Queries, where: Sql): Promise<Map<string, number>> {
  const rows = await queries.$queryRaw<{ id: string; version: number }[]>`SELECT id, version FROM alarm WHERE ${where}`;
  return new Map(rows.map(({ id, version }) => [id, Number(version)]));
}
