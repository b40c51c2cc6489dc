import { createHash, randomBytes } from "node:crypto";
import { type Caller, DAY, type Micros } from "../base/index.ts";
import type { Core } from "../core.ts";
import { type Verified, wrongCredentials } from "./password-checker.ts";
import { callerOfUser } from "./users.ts";

export const SESSION_LIFETIME: Micros = 7 * DAY;

/** Only hashes are stored, so a copy of the indexer signs nobody in. */
const hashOf = (token: string): string => createHash("sha256").update(token).digest("base64url");

/** Returns the session's token. */
export async function startSession(core: Core, { caller, passwordHash }: Verified): Promise<string> {
  const token = randomBytes(32).toString("base64url");
  const now = core.clock();
  await core.database.transaction(async (tx) => {
    // Locks the user's row, so that a sign-in which races a reset of the password can't outlive it.
    const { count } = await tx.user.updateMany({ where: { name: caller.user, passwordHash }, data: { passwordHash } });
    if (count === 0) throw wrongCredentials();
    await tx.session.deleteMany({ where: { userName: caller.user, expiresAt: { lte: BigInt(now) } } });
    await tx.session.create({
      data: { tokenHash: hashOf(token), userName: caller.user, expiresAt: BigInt(now + SESSION_LIFETIME) },
    });
  });
  return token;
}

/** Null if the session is unknown or over. */
export async function callerOfSession(core: Core, token: string): Promise<Caller | null> {
  const user = await core.database.queries.user.findFirst({
    where: { sessions: { some: { tokenHash: hashOf(token), expiresAt: { gt: BigInt(core.clock()) } } } },
  });
  return user && callerOfUser(user);
}

export async function endSession(core: Core, token: string): Promise<void> {
  await core.database.transaction((tx) => tx.session.deleteMany({ where: { tokenHash: hashOf(token) } }));
}
