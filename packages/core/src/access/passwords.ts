import { type Caller, isAdmin, OrzoError, parseInput, requirePermission } from "../base/index.ts";
import { type Accounts, type Credentials, noSuchUser } from "./accounts.ts";
import type { Verified } from "./password-checker.ts";
import { type PasswordChange, passwordChangeSchema, userRefSchema } from "./schemas.ts";
import { hashPassword } from "./scrypt.ts";
import { randomPassword } from "./secrets.ts";

/** Ends the user's sessions too. Returns the new hash, or null if no user is as `where` says. */
async function setPassword({ database }: Accounts, where: { name: string; passwordHash?: string }, password: string) {
  const passwordHash = await hashPassword(password);
  return database.transaction(async (tx) => {
    const { count } = await tx.user.updateMany({ where, data: { passwordHash } });
    if (count === 0) return null;
    await tx.session.deleteMany({ where: { userName: where.name } });
    return passwordHash;
  });
}

/** Gives a user a new random password and ends their sessions, at once and on every node. Their tokens stay. */
export async function resetPassword(core: Accounts, caller: Caller, name: string): Promise<Credentials> {
  requirePermission(isAdmin(caller), "reset passwords");
  const password = randomPassword();
  if (!(await setPassword(core, parseInput(userRefSchema, { name }), password))) throw noSuchUser(name);
  return { name, password };
}

/**
 * Changes the caller's own password and ends all their sessions; the result can start a new one.
 * `verify` is the throttled check of sign-ins, so that this is no way around it.
 */
export async function changePassword(
  core: Accounts,
  caller: Caller,
  input: PasswordChange,
  verify: (credentials: Credentials) => Promise<Verified>,
): Promise<Verified> {
  const { oldPassword, newPassword } = parseInput(passwordChangeSchema, input);
  const wrong = new OrzoError("invalid", "oldPassword: is not the current password", { field: ["oldPassword"] });
  const old = await verify({ name: caller.user, password: oldPassword }).catch((error) => {
    throw error instanceof OrzoError && error.kind === "unauthenticated" ? wrong : error;
  });
  const passwordHash = await setPassword(core, { name: caller.user, passwordHash: old.passwordHash }, newPassword);
  if (!passwordHash) throw wrong;
  return { caller: old.caller, passwordHash };
}
