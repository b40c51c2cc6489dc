// Whose an alarm is, who may see and change it, and what its rule may read.
import { type Caller, callerOf, mayCreate, requirePermission, spansProjects } from "../base/index.ts";
import { allOf, join, type Sql, sql } from "../indexer/listing/sql.ts";

export interface Ownership {
  projectId: string | null;
  userId: string;
  /** Set for an alarm that an administrator or a service made in their own project. */
  readsAllProjects: boolean;
}

export const ownerOf = ({ projectId, userId }: Omit<Ownership, "readsAllProjects">): string =>
  projectId ? `:${projectId}` : userId;

export const ownerOfCaller = ({ project, user }: Caller): string => ownerOf({ projectId: project, userId: user });

const forAdministrators = (owner: string) => `all:${owner}`;

/**
 * What is stored as the `owner` of an alarm, its history and its silences. One that reads all projects tells of their
 * data, and so is kept apart from its project's others.
 */
export const keeperOf = (alarm: Ownership): string =>
  alarm.readsAllProjects ? forAdministrators(ownerOf(alarm)) : ownerOf(alarm);

/** Those of all an owner's alarms. */
export const keepersOf = (owner: string): string[] => [owner, forAdministrators(owner)];

export const projectOfKeeper = (keeper: string): string | null => /^(?:all:)?:(.*)/s.exec(keeper)?.[1] ?? null;

export const maySee = (caller: Caller, owner: string | null): boolean =>
  spansProjects(caller) || owner === ownerOfCaller(caller);

export const mayChange = (caller: Caller, alarm: Ownership): boolean =>
  spansProjects(caller) || (mayCreate(caller) && maySee(caller, keeperOf(alarm)));

/** As whom an alarm's rule reads. */
export const scopeOf = ({ projectId, userId, readsAllProjects }: Ownership): Caller =>
  callerOf(userId, projectId, [readsAllProjects ? "admin" : "reader"]);

/** Of an alarm that the caller makes, or of one that was `before`. Its scope changes only with its owner. */
export function ownershipFor(caller: Caller, asked: Partial<Ownership>, before?: Ownership): Ownership {
  const usual = before ?? { projectId: caller.project, userId: caller.user };
  const { projectId = usual.projectId, userId = usual.userId } = asked;
  if (!spansProjects(caller)) {
    requirePermission(projectId === caller.project, `set alarms for the project ${projectId}`);
    requirePermission(userId === caller.user || userId === usual.userId, `set alarms for the user ${userId}`);
  }
  requirePermission(projectId !== null || !userId.includes(":"), "give an alarm to a user with a colon and no project");
  const owner = ownerOf({ projectId, userId });
  if (before && owner === ownerOf(before)) return { projectId, userId, readsAllProjects: before.readsAllProjects };
  return { projectId, userId, readsAllProjects: spansProjects(caller) && owner === ownerOfCaller(caller) };
}

/** On a table with an `owner`. An administrator who has a project lists only that, unless they ask for all. */
export function listedFor(caller: Caller, allProjects: boolean): Sql {
  requirePermission(!allProjects || spansProjects(caller), "list the alarms of all projects");
  const own = ownerOfCaller(caller);
  if (!spansProjects(caller)) return sql`owner = ${own}`;
  return allProjects || !caller.project ? allOf([]) : sql`owner IN (${join(keepersOf(own))})`;
}

/** Reads for many alarms at once. Each is then given only what its own scope may read. */
export const EVALUATOR = callerOf("evaluator", null, ["admin"]);

/** A caller who finds all that these do, and if they are alike no more. */
export const widestOf = ([first, ...rest]: Caller[]): Caller =>
  rest.every(({ creator, roles }) => creator === first.creator && roles[0] === first.roles[0]) ? first : EVALUATOR;
