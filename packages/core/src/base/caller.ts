import { OrzoError } from "./errors.ts";

export type Role = "admin" | "service" | "member" | "reader";

/** Who is asking. Every operation takes one, so no query runs without a scope. */
export interface Caller {
  user: string;
  project: string | null;
  roles: readonly Role[];
  /** Recorded on what the caller creates: "user:project", or the user's name alone where there is no project. */
  creator: string;
  /** As in Gnocchi, the modes that trust the caller's name have no projects, and so list everything. */
  listsEverything: boolean;
  /** For display, where `user` and `project` are ids. */
  names?: { user: string; project: string | null };
  /** Set when the credential is one of Orzo's API tokens. */
  byApiToken?: boolean;
  /** For what Keystone does only at the user's own request. A function, so that no log or reply can hold it. */
  keystoneToken?(): string;
}

export function callerOf(user: string, project: string | null, roles: readonly Role[]): Caller {
  return { user, project, roles, creator: project === null ? user : `${user}:${project}`, listsEverything: false };
}

export const isAdmin = (caller: Caller): boolean => caller.roles.includes("admin");

/** Administrators and services act on every project's resources and metrics. */
export const spansProjects = (caller: Caller): boolean => isAdmin(caller) || caller.roles.includes("service");

/** Readers change nothing, not even what their project created. */
export const mayCreate = (caller: Caller): boolean => spansProjects(caller) || caller.roles.includes("member");

/** The project part of a creator, or "" if it has none. */
export function projectOfCreator(creator: string): string {
  const colon = creator.indexOf(":");
  return colon < 0 ? "" : creator.slice(colon + 1);
}

const created = (caller: Caller, creator: string): boolean =>
  creator === caller.creator || (Boolean(caller.project) && projectOfCreator(creator) === caller.project);

/** Creators, and the others in their project, write. */
export const mayWrite = (caller: Caller, creator: string): boolean =>
  spansProjects(caller) || (mayCreate(caller) && created(caller, creator));

/** A service changes what other projects created, but doesn't delete it. */
export const mayDelete = (caller: Caller, creator: string): boolean =>
  isAdmin(caller) || (mayCreate(caller) && created(caller, creator));

/** Creators and the owning project read. `owner` is the project of the resource, if there is one. */
export const mayRead = (caller: Caller, creator: string, owner: string | null): boolean =>
  spansProjects(caller) || created(caller, creator) || (Boolean(owner) && owner === caller.project);

/** `action` completes the sentence "You may not …". */
export function requirePermission(permitted: boolean, action: string): void {
  if (!permitted) throw new OrzoError("forbidden", `You may not ${action}`);
}
