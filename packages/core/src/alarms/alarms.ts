import { randomInt, randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { z } from "zod";
import { type Caller, type Micros, mayCreate, OrzoError, parseInput, requirePermission } from "../base/index.ts";
import { dialectOf, type Queries } from "../indexer/database.ts";
import { insertRows } from "../indexer/insert.ts";
import { lockRows, sql } from "../indexer/listing/sql.ts";
import { checkActions, releaseActions } from "./actions/index.ts";
import { type Actions, type Alarm, actionsOf, type Definition, readAlarm, type StoredAlarm, shownTo } from "./alarm.ts";
import { checkRule } from "./check.ts";
import { detailOf, recordChange } from "./history.ts";
import { claimRoom } from "./quotas.ts";
import {
  type AlarmState,
  type AlarmUpdate,
  alarmRefSchema,
  alarmStateSchema,
  alarmUpdateSchema,
  type NewAlarm,
  newAlarmSchema,
  type TypedRule,
  withRule,
} from "./schemas.ts";
import { keeperOf, mayChange, ownerOf, ownershipFor } from "./scope.ts";
import type { AlarmSite } from "./site.ts";

type Ref = z.input<typeof alarmRefSchema>;

const typedRuleSchema = withRule({});

/** Aodh's words, for an alarm that was given none. */
function describeRule({ type, rule }: TypedRule): string {
  if (type === "event") return `Alarm when ${rule.event_type} event occurred.`;
  if (type === "combination") return `Combined state of alarms ${rule.alarm_ids.join(` ${rule.operator} `)}`;
  if (type !== "threshold") return `${type} alarm rule`;
  const { meter_name, comparison_operator, statistic, threshold, period } = rule;
  return `Alarm when ${meter_name} is ${comparison_operator} a ${statistic} of ${threshold} over ${period} seconds`;
}

const definitionRow = (alarm: Definition, now: Micros) => ({
  owner: keeperOf(alarm),
  projectId: alarm.projectId,
  userId: alarm.userId,
  readsAllProjects: alarm.readsAllProjects,
  name: alarm.name,
  description: alarm.description || describeRule(alarm),
  type: alarm.type,
  rule: JSON.stringify(alarm.rule),
  enabled: alarm.enabled,
  severity: alarm.severity,
  repeatActions: alarm.repeatActions,
  actions: JSON.stringify(actionsOf(alarm)),
  timeConstraints: JSON.stringify(alarm.timeConstraints),
  changedAt: now,
  stamp: randomInt(2 ** 31),
});

const UNEVALUATED = "Not evaluated yet";

const stateRow = (state: AlarmState, now: Micros, stateReason = "Manually set via API") => ({
  state,
  stateReason,
  stateReasonData: "{}",
  stateChangedAt: now,
  heldFrom: null,
});

async function readToChange(queries: Queries, caller: Caller, id: string): Promise<StoredAlarm> {
  const alarm = await readAlarm(queries, caller, id);
  requirePermission(mayChange(caller, alarm), "change alarms");
  return alarm;
}

async function lockToChange(tx: Queries, caller: Caller, id: string): Promise<StoredAlarm> {
  await lockRows(tx, dialectOf(tx), sql`SELECT id FROM alarm WHERE id = ${id}`);
  return readToChange(tx, caller, id);
}

/** Runs `save` in a transaction with the actions to store, and gives back the trusts that are then of no use. */
async function saveWithActions(
  site: AlarmSite,
  caller: Caller,
  given: Actions,
  stored: Actions | undefined,
  save: (tx: Queries, actions: Actions) => Promise<StoredAlarm>,
): Promise<Alarm> {
  const checked = await checkActions(site.actions, caller, given, stored);
  try {
    const alarm = await site.core.database.transaction((tx) => save(tx, checked));
    await releaseActions(site.actions, caller, stored, checked);
    return shownTo(site, caller, alarm);
  } catch (error) {
    // A trust that the caller brought is still theirs, to try again with.
    await releaseActions(site.actions, caller, checked, { ...stored, given: Object.values(given).flat() });
    throw error;
  }
}

export async function createAlarm(site: AlarmSite, caller: Caller, input: NewAlarm): Promise<Alarm> {
  requirePermission(mayCreate(caller), "create alarms");
  const given = parseInput(newAlarmSchema, input);
  const id = randomUUID();
  const wanted = { ...given, ...ownershipFor(caller, given), id };
  await checkRule(site, wanted);
  return saveWithActions(site, caller, actionsOf(given), undefined, async (tx, actions) => {
    await claimRoom(site, tx, wanted);
    const now = site.core.clock();
    const state = stateRow(given.state, now, UNEVALUATED);
    await insertRows(tx, "alarm", [{ id, version: 0, ...definitionRow({ ...wanted, ...actions }, now), ...state }]);
    const alarm = await readAlarm(tx, caller, id);
    await recordChange(tx, alarm, "creation", detailOf(alarm), now, caller);
    return alarm;
  });
}

export async function getAlarm(site: AlarmSite, caller: Caller, ref: Ref): Promise<Alarm> {
  return shownTo(site, caller, await readAlarm(site.core.database.queries, caller, parseInput(alarmRefSchema, ref).id));
}

/** The fields that differ. An action counts even where only its masked part changed. */
function changesBetween(before: StoredAlarm, after: StoredAlarm) {
  const [was, is] = [before, after].map((alarm) => detailOf(alarm, (url) => url));
  return Object.entries(detailOf(after)).filter(([field]) => !isDeepStrictEqual(was[field], is[field]));
}

/** The rule is checked only if it or its owner changes, so an alarm whose metric is gone can still be disabled. */
export async function updateAlarm(site: AlarmSite, caller: Caller, input: AlarmUpdate): Promise<Alarm> {
  const { id, state, ...given } = parseInput(alarmUpdateSchema, input);
  const seen = await readToChange(site.core.database.queries, caller, id);
  const changes = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const typed = parseInput(typedRuleSchema, { type: given.type ?? seen.type, rule: given.rule ?? seen.rule });
  const wanted = { ...seen, ...changes, ...typed, ...ownershipFor(caller, given, seen) };
  if (seen.description === describeRule(seen) && wanted.description === seen.description) wanted.description = "";
  const moves = ownerOf(wanted) !== ownerOf(seen);
  if (moves || !isDeepStrictEqual(typed, { type: seen.type, rule: seen.rule })) await checkRule(site, wanted);

  return saveWithActions(site, caller, actionsOf(wanted), actionsOf(seen), async (tx, actions) => {
    if (moves) await claimRoom(site, tx, wanted);
    const before = await lockToChange(tx, caller, id);
    if (before.stamp !== seen.stamp) throw new OrzoError("conflict", "Someone has just changed this alarm; try again");
    const now = site.core.clock();
    const definition = definitionRow({ ...wanted, ...actions }, now);
    const isSet = state !== undefined && state !== before.state;
    // Its reason tells of data that its new owner may not read.
    const forgotten = moves && { stateReason: UNEVALUATED, stateReasonData: "{}" };
    const newState = isSet ? stateRow(state, now) : forgotten;
    await tx.alarm.updateMany({ where: { id }, data: { ...definition, ...newState, version: before.version + 1 } });
    const alarm = await readAlarm(tx, caller, id);
    const changed = changesBetween(before, alarm);
    if (changed.length > 0) await recordChange(tx, alarm, "rule change", Object.fromEntries(changed), now, caller);
    return alarm;
  });
}

/** As in Aodh, it runs no action, and the next evaluation may change the state again. */
export async function setAlarmState(
  site: AlarmSite,
  caller: Caller,
  input: z.input<typeof alarmStateSchema>,
): Promise<Alarm> {
  const { core } = site;
  const { id, state } = parseInput(alarmStateSchema, input);
  return core.database.transaction(async (tx) => {
    const alarm = await lockToChange(tx, caller, id);
    const row = stateRow(state, core.clock());
    await tx.alarm.updateMany({ where: { id }, data: { ...row, version: alarm.version + 1 } });
    const detail = { state, state_reason: row.stateReason };
    await recordChange(tx, alarm, "state transition", detail, row.stateChangedAt, caller);
    return shownTo(site, caller, await readAlarm(tx, caller, id));
  });
}

export async function deleteAlarm({ core, actions }: AlarmSite, caller: Caller, ref: Ref): Promise<void> {
  const { id } = parseInput(alarmRefSchema, ref);
  const deleted = await core.database.transaction(async (tx) => {
    const alarm = await lockToChange(tx, caller, id);
    await tx.alarm.deleteMany({ where: { id } });
    await recordChange(tx, alarm, "deletion", detailOf(alarm), core.clock(), caller);
    return alarm;
  });
  await releaseActions(actions, caller, actionsOf(deleted));
}
