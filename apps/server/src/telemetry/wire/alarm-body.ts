// An alarm as Aodh spells it, both ways.
import { OrzoError } from "@orzo/core";
import { ALARM_TYPES, type Alarm, type NewAlarm } from "@orzo/core/alarms";
import { isDict } from "@orzo/core/expression";
import type { FastifyRequest } from "fastify";
import { booleanOf, readObject } from "./arguments.ts";
import { fault, invalidInput, shown } from "./faults.ts";
import { float, timeView } from "./views.ts";

/** The fields that a client sets, with core's names. */
const SETTABLE = new Map<string, keyof Alarm>([
  ["name", "name"],
  ["description", "description"],
  ["type", "type"],
  ["enabled", "enabled"],
  ["severity", "severity"],
  ["state", "state"],
  ["repeat_actions", "repeatActions"],
  ["ok_actions", "okActions"],
  ["alarm_actions", "alarmActions"],
  ["insufficient_data_actions", "insufficientDataActions"],
  ["time_constraints", "timeConstraints"],
  ["project_id", "projectId"],
  ["user_id", "userId"],
]);

/** Clients send these back as they got them. */
const IGNORED = ["alarm_id", "timestamp", "state_reason", "state_timestamp", "evaluate_timestamp"];

export const alarmView = (alarm: Alarm) => ({
  alarm_id: alarm.id,
  ...Object.fromEntries(Array.from(SETTABLE, ([name, field]) => [name, alarm[field]])),
  [`${alarm.type}_rule`]: {
    ...alarm.rule,
    ...("threshold" in alarm.rule && { threshold: float(alarm.rule.threshold) }),
  },
  timestamp: timeView(alarm.changedAt),
  state_reason: alarm.stateReason,
  state_timestamp: timeView(alarm.stateChangedAt),
  evaluate_timestamp: alarm.evaluatedAt === null ? null : timeView(alarm.evaluatedAt),
});

/** Core checks the values. */
function readAlarm(request: FastifyRequest): NewAlarm {
  const body = readObject(request);
  for (const name of ["name", "type"]) if (!(name in body)) throw invalidInput(name, null, "Mandatory field missing.");
  const type = ALARM_TYPES.find((one) => one === body.type);
  if (!type) throw invalidInput("type", body.type, `Value should be one of: ${ALARM_TYPES.join(", ")}`);
  const ruleName = `${type}_rule`;
  if (!(ruleName in body)) throw fault(`${ruleName} must be set for ${type} type alarm`);

  const alarm: Record<string, unknown> = { rule: body[ruleName] };
  for (const [name, value] of Object.entries(body)) {
    const field = SETTABLE.get(name);
    const isFlagAsText = (field === "enabled" || field === "repeatActions") && typeof value === "string";
    if (field) alarm[field] = isFlagAsText ? (booleanOf(value) ?? value) : value;
    else if (name === ruleName || IGNORED.includes(name)) continue;
    else if (!name.endsWith("_rule")) throw fault(`Unknown attribute for argument data: ${shown(name)}`);
    else if (!isDict(value) || Object.keys(value).length > 0) {
      throw fault(`${ruleName} and ${shown(name)} cannot be set at the same time`);
    }
  }
  return alarm as NewAlarm;
}

/** Hands the request's alarm to `save`, whose refusals then name the field as the request did. */
export async function withAlarmOf(request: FastifyRequest, save: (given: NewAlarm) => Promise<Alarm>): Promise<Alarm> {
  const given = readAlarm(request);
  try {
    return await save(given);
  } catch (error) {
    if (!(error instanceof OrzoError) || error.kind !== "invalid") throw error;
    const field = String(error.field?.[0]);
    const name = field === "rule" ? `${given.type}_rule` : [...SETTABLE].find(([, own]) => own === field)?.[0];
    throw name && error.message.startsWith(field) ? fault(name + error.message.slice(field.length)) : error;
  }
}
