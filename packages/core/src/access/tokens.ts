import { randomBytes } from "node:crypto";
import type { ApiToken as TokenRow } from "@orzo/prisma/sqlite";
import { type Caller, isAdmin, type Micros, OrzoError, parseInput, requirePermission } from "../base/index.ts";
import { type Accounts, noSuchUser } from "./accounts.ts";
import { type NewToken, newTokenSchema, TOKEN_PREFIX, tokenListSchema, tokenRefSchema } from "./schemas.ts";
import { hashOfToken, randomToken } from "./secrets.ts";
import { outlastTokenChecks } from "./token-checker.ts";

/** It acts as its user, with whatever role and project they have at the time. */
export interface ApiToken {
  id: string;
  name: string;
  user: string;
  createdAt: Micros;
  expiresAt: Micros | null;
  /** To the minute. */
  lastUsedAt: Micros | null;
}

const MAX_TOKENS_PER_USER = 1000;

const describe = ({ id, name, userName, createdAt, expiresAt, lastUsedAt }: TokenRow): ApiToken => ({
  id,
  name,
  user: userName,
  createdAt: Number(createdAt),
  expiresAt: expiresAt === null ? null : Number(expiresAt),
  lastUsedAt: lastUsedAt === null ? null : Number(lastUsedAt),
});

/** The `secret` can't be had again, so show it. */
export async function createToken(
  { database, clock }: Accounts,
  caller: Caller,
  input: NewToken,
): Promise<ApiToken & { secret: string }> {
  // The new one would outlive the expiry or revocation of the one that made it.
  requirePermission(!caller.byApiToken, "create a token with a token; use your password");
  const { name, user: userName = caller.user, expiresAt } = parseInput(newTokenSchema, input);
  requirePermission(isAdmin(caller) || userName === caller.user, "create tokens for other users");
  const createdAt = clock();
  if (expiresAt !== null && expiresAt <= createdAt) {
    throw new OrzoError("invalid", "expiresAt: must be in the future", { field: ["expiresAt"] });
  }
  const secret = TOKEN_PREFIX + randomToken();
  const data = { id: randomBytes(8).toString("hex"), tokenHash: hashOfToken(secret), userName, name };
  return database.transaction(async (tx) => {
    // Locks the user's row against deletion, and against a racing count.
    const { count } = await tx.user.updateMany({ where: { name: userName }, data: { name: userName } });
    if (count === 0) throw noSuchUser(userName);
    if ((await tx.apiToken.count({ where: { userName } })) >= MAX_TOKENS_PER_USER) {
      throw new OrzoError("conflict", `A user has at most ${MAX_TOKENS_PER_USER} tokens; revoke one first`);
    }
    return { ...describe(await tx.apiToken.create({ data: { ...data, createdAt, expiresAt } })), secret };
  });
}

const manageableBy = (caller: Caller) => (isAdmin(caller) ? {} : { userName: caller.user });

/** The caller's own, or everyone's for an administrator; oldest first, expired ones too. */
export async function listTokens({ database }: Accounts, caller: Caller, input: { user?: string } = {}) {
  const { user } = parseInput(tokenListSchema, input);
  const where = { AND: [manageableBy(caller), { userName: user }] };
  return (await database.queries.apiToken.findMany({ where, orderBy: [{ createdAt: "asc" }, { id: "asc" }] })).map(
    describe,
  );
}

/** Once this resolves, no node accepts the token. */
export async function revokeToken({ database }: Accounts, caller: Caller, id: string): Promise<void> {
  const where = { ...parseInput(tokenRefSchema, { id }), ...manageableBy(caller) };
  const { count } = await database.transaction((tx) => tx.apiToken.deleteMany({ where }));
  if (count === 0) throw new OrzoError("not-found", `There is no token ${id}`);
  await outlastTokenChecks();
}
