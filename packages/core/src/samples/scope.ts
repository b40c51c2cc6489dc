import { type Caller, spansProjects } from "../base/index.ts";
import { allOf, raw, type Sql, sql } from "../indexer/listing/sql.ts";

/** Whose samples a caller sees and posts: everyone's, their project's, or without a project only their own. */
export function ownsSample(caller: Caller, sample: { project_id: string | null; user_id: string | null }): boolean {
  if (spansProjects(caller)) return true;
  return caller.project ? sample.project_id === caller.project : !sample.project_id && sample.user_id === caller.user;
}

function ownedIn(table: string, { project, user }: Caller): Sql {
  const row = raw(table);
  return project ? sql`${row}.project_id = ${project}` : sql`${row}.project_id IS NULL AND ${row}.user_id = ${user}`;
}

/** `ownsSample` as conditions on the stream `t`. */
export const streamScope = (caller: Caller): Sql[] => (spansProjects(caller) ? [] : [ownedIn("t", caller)]);

/** Panko's rule, on the event `e`: users see what they did in their project; administrators, their project's and nobody's. */
export function eventScope(caller: Caller, allProjects: boolean): Sql {
  if (!spansProjects(caller)) return allOf([ownedIn("e", caller), sql`e.user_id = ${caller.user}`]);
  return allProjects || !caller.project ? allOf([]) : sql`(e.project_id IS NULL OR e.project_id = ${caller.project})`;
}
