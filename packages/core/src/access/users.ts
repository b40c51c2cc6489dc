import { randomInt } from "node:crypto";
import type { User } from "@orzo/prisma/sqlite";
import { type Caller, callerOf, isAdmin, OrzoError, type Role, requirePermission } from "../base/index.ts";
import type { Core } from "../core.ts";
import { isUniqueViolation } from "../indexer/database.ts";
import { hashPassword } from "./scrypt.ts";

export interface Credentials {
  name: string;
  password: string;
}

const FIRST_ADMIN = "admin";

/** Letters and digits that can't be mistaken for one another. 22 of them hold 127 bits. */
const ALPHABET = "abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789";

const randomPassword = (): string => Array.from({ length: 22 }, () => ALPHABET[randomInt(ALPHABET.length)]).join("");

export const callerOfUser = (user: User): Caller => callerOf(user.name, user.projectId, [user.role as Role]);

/** Creates an administrator if there are no users yet. Its password can't be had again, so show it. */
export async function createFirstAdmin(core: Core): Promise<Credentials | null> {
  if (await core.database.queries.user.findFirst()) return null;
  const password = randomPassword();
  const data = {
    name: FIRST_ADMIN,
    passwordHash: await hashPassword(password),
    role: "admin",
    createdAt: BigInt(core.clock()),
  };
  try {
    await core.database.transaction((tx) => tx.user.create({ data }));
    return { name: FIRST_ADMIN, password };
  } catch (error) {
    // Another node, starting at the same moment, has made it and shows its password.
    if (isUniqueViolation(error)) return null;
    throw error;
  }
}

/** Gives a user a new random password and ends their sessions, at once and on every node. */
export async function resetPassword(core: Pick<Core, "database">, caller: Caller, name: string): Promise<Credentials> {
  requirePermission(isAdmin(caller), "reset passwords");
  const password = randomPassword();
  const passwordHash = await hashPassword(password);
  await core.database.transaction(async (tx) => {
    const { count } = await tx.user.updateMany({ where: { name }, data: { passwordHash } });
    if (count === 0) throw new OrzoError("not-found", `There is no user ${name}`);
    await tx.session.deleteMany({ where: { userName: name } });
  });
  return { name, password };
}
