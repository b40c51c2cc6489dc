import type { User } from "@orzo/prisma/sqlite";
import { type Caller, callerOf, OrzoError, type Role } from "../base/index.ts";
import type { Core } from "../core.ts";

/** Users and tokens need only the indexer, so the command line can manage them beside a running server. */
export type Accounts = Pick<Core, "database" | "clock">;

export interface Credentials {
  name: string;
  password: string;
}

export const callerOfUser = (user: User): Caller => callerOf(user.name, user.projectId, [user.role as Role]);

export const noSuchUser = (name: string): OrzoError => new OrzoError("not-found", `There is no user ${name}`);
