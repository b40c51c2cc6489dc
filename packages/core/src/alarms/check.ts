import { requirePermission } from "../base/index.ts";
import { readAlarm } from "./alarm.ts";
import type { TypedRule } from "./schemas.ts";
import { type Ownership, scopeOf } from "./scope.ts";
import type { AlarmSite } from "./site.ts";

/** Refuses a rule that names what its alarm may not read. */
export async function checkRule({ core }: AlarmSite, alarm: TypedRule & Ownership & { id: string }): Promise<void> {
  if (alarm.type === "event")
    requirePermission(!alarm.rule.all_projects || alarm.readsAllProjects, "hear all projects");
  if (alarm.type !== "combination") return;
  for (const id of alarm.rule.alarm_ids) await readAlarm(core.database.queries, scopeOf(alarm), id);
}
