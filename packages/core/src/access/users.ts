import type { User } from "@orzo/prisma/sqlite";
import {
  type Caller,
  isAdmin,
  type Micros,
  OrzoError,
  parseInput,
  type Role,
  requirePermission,
} from "../base/index.ts";
import { isUniqueViolation, type Queries } from "../indexer/database.ts";
import { lockRows, sql } from "../indexer/listing/sql.ts";
import { compareText } from "../indexer/text.ts";
import { type Accounts, type Credentials, noSuchUser } from "./accounts.ts";
import { type NewUser, newUserSchema, type UserChange, userChangeSchema, userRefSchema } from "./schemas.ts";
import { hashPassword } from "./scrypt.ts";
import { randomPassword } from "./secrets.ts";
import { outlastTokenChecks } from "./token-checker.ts";

export interface LocalUser {
  name: string;
  role: Role;
  project: string | null;
  createdAt: Micros;
}

const FIRST_ADMIN = "admin";

const describe = ({ name, role, projectId, createdAt }: User): LocalUser => ({
  name,
  role: role as Role,
  project: projectId,
  createdAt: Number(createdAt),
});

async function insertUser({ database, clock }: Accounts, user: Omit<LocalUser, "createdAt">, password: string) {
  const { name, role, project: projectId } = user;
  const data = { name, role, projectId, passwordHash: await hashPassword(password), createdAt: BigInt(clock()) };
  return describe(await database.transaction((tx) => tx.user.create({ data })));
}

/** Creates an administrator if there is none yet. Its password can't be had again, so show it. */
export async function createFirstAdmin(core: Accounts): Promise<Credentials | null> {
  if (await core.database.queries.user.findFirst({ where: { role: "admin" } })) return null;
  const password = randomPassword();
  try {
    await insertUser(core, { name: FIRST_ADMIN, role: "admin", project: null }, password);
    return { name: FIRST_ADMIN, password };
  } catch (error) {
    // Another node, starting at the same moment, has made it and shows its password.
    if (isUniqueViolation(error)) return null;
    throw error;
  }
}

export async function listUsers({ database }: Accounts, caller: Caller): Promise<LocalUser[]> {
  requirePermission(isAdmin(caller), "list users");
  return (await database.queries.user.findMany()).map(describe).sort((a, b) => compareText(a.name, b.name));
}

/** The result has a password only if none was given. It can't be had again. */
export async function createUser(
  core: Accounts,
  caller: Caller,
  input: NewUser,
): Promise<LocalUser & { password: string | null }> {
  requirePermission(isAdmin(caller), "create users");
  const { password: given, ...user } = parseInput(newUserSchema, input);
  const password = given ?? randomPassword();
  try {
    return { ...(await insertUser(core, user, password)), password: given ? null : password };
  } catch (error) {
    if (!isUniqueViolation(error)) throw error;
    throw new OrzoError("conflict", `There is already a user ${user.name}`, { field: ["name"] });
  }
}

/** Calls `change` off if it leaves no administrator. Once this resolves, the user's tokens follow it on every node. */
async function changeUser<Result>(
  { database }: Accounts,
  name: string,
  change: (tx: Queries, before: User) => Promise<Result>,
): Promise<Result> {
  const result = await database.transaction(async (tx) => {
    // Or two administrators could each remove the other.
    const concerned = sql`SELECT name FROM local_user WHERE role = 'admin' OR name = ${name} ORDER BY name`;
    await lockRows(tx, database.dialect, concerned);
    const before = await tx.user.findUnique({ where: { name } });
    if (!before) throw noSuchUser(name);
    const changed = await change(tx, before);
    if (before.role === "admin" && (await tx.user.count({ where: { role: "admin" } })) === 0) {
      throw new OrzoError("conflict", `${name} is the last administrator; make another first`);
    }
    return changed;
  });
  await outlastTokenChecks();
  return result;
}

/** A new role or project ends the user's sessions. What they created stays with the old project. */
export async function updateUser(core: Accounts, caller: Caller, input: UserChange): Promise<LocalUser> {
  requirePermission(isAdmin(caller), "change users");
  const { name, role, project: projectId } = parseInput(userChangeSchema, input);
  return changeUser(core, name, async (tx, before) => {
    if (role !== before.role || projectId !== before.projectId) {
      await tx.session.deleteMany({ where: { userName: name } });
    }
    return describe(await tx.user.update({ where: { name }, data: { role, projectId } }));
  });
}

/** With their sessions and tokens. What they created stays. */
export async function deleteUser(core: Accounts, caller: Caller, name: string): Promise<void> {
  requirePermission(isAdmin(caller), "delete users");
  const where = parseInput(userRefSchema, { name });
  await changeUser(core, name, (tx) => tx.user.delete({ where }));
}
