import { type Caller, DAY, type Micros } from "../base/index.ts";
import type { Core } from "../core.ts";
import { callerOfUser } from "./accounts.ts";
import { type Verified, wrongCredentials } from "./password-checker.ts";
import { hashOfToken, randomToken } from "./secrets.ts";

export const SESSION_LIFETIME: Micros = 7 * DAY;

/** Returns the session's token. */
export async function startSession(core: Core, { caller, passwordHash }: Verified): Promise<string> {
  const token = randomToken();
  const now = core.clock();
  await core.database.transaction(async (tx) => {
    // Locks the user's row, so that a sign-in which races a reset of the password can't outlive it.
    const { count } = await tx.user.updateMany({ where: { name: caller.user, passwordHash }, data: { passwordHash } });
    if (count === 0) throw wrongCredentials();
    await tx.session.deleteMany({ where: { userName: caller.user, expiresAt: { lte: BigInt(now) } } });
    await tx.session.create({
      data: { tokenHash: hashOfToken(token), userName: caller.user, expiresAt: BigInt(now + SESSION_LIFETIME) },
    });
  });
  return token;
}

/** Null if the session is unknown or over. */
export async function callerOfSession(core: Core, token: string): Promise<Caller | null> {
  const user = await core.database.queries.user.findFirst({
    where: { sessions: { some: { tokenHash: hashOfToken(token), expiresAt: { gt: BigInt(core.clock()) } } } },
  });
  return user && callerOfUser(user);
}

export async function endSession(core: Core, token: string): Promise<void> {
  await core.database.transaction((tx) => tx.session.deleteMany({ where: { tokenHash: hashOfToken(token) } }));
}
