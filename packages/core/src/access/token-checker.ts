import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import { type Caller, MINUTE, type Micros, OrzoError } from "../base/index.ts";
import type { Core } from "../core.ts";
import { explainDatabaseError } from "../indexer/database.ts";
import { callerOfUser } from "./accounts.ts";
import { isApiToken } from "./schemas.ts";
import { hashOfToken } from "./secrets.ts";

/** How long a node relies on a look-up, from before it began. All nodes and commands must agree on this. */
const TRUSTED_FOR_MS = 250;
const LAST_USE_PRECISION = MINUTE;

/**
 * Call this after committing a change that tokens must follow, and before reporting it done. By then no node relies on
 * an older look-up, without any of them being told and whatever their clocks say.
 */
export const outlastTokenChecks = (): Promise<void> => sleep(TRUSTED_FOR_MS + 10);

type Grant = { caller: Caller; expiresAt: Micros } | null;

/** Checks API tokens for one node. A busy token costs four look-ups a second, not one for each request. */
export class TokenChecker {
  readonly #lookUps = new LRUCache<string, { trustedUntil: number; grant: Promise<Grant> }>({ max: 10_000 });

  constructor(private readonly core: Core) {}

  async verify(token: string): Promise<Caller> {
    const grant = isApiToken(token) ? await this.#recentGrant(token) : null;
    if (!grant) throw new OrzoError("unauthenticated", "The token is unknown or was revoked");
    if (grant.expiresAt <= this.core.clock()) throw new OrzoError("unauthenticated", "The token has expired");
    return grant.caller;
  }

  #recentGrant(token: string): Promise<Grant> {
    const now = performance.now();
    const known = this.#lookUps.get(token);
    if (known && now < known.trustedUntil) return known.grant;
    const grant = this.#lookUp(token).catch((error) => Promise.reject(explainDatabaseError(error)));
    this.#lookUps.set(token, { trustedUntil: now + TRUSTED_FOR_MS, grant });
    return grant;
  }

  async #lookUp(token: string): Promise<Grant> {
    const { database, clock, log } = this.core;
    const where = { tokenHash: hashOfToken(token) };
    const row = await database.queries.apiToken.findUnique({ where, include: { user: true } });
    if (!row) return null;
    const now = clock();
    const expiresAt = Number(row.expiresAt ?? Infinity);
    if (now < expiresAt && now - Number(row.lastUsedAt ?? 0) >= LAST_USE_PRECISION) {
      // Reads must go on when the indexer's disk is full.
      await database.queries.apiToken
        .updateMany({ where, data: { lastUsedAt: BigInt(now) } })
        .catch((err) => log.debug({ err }, "Could not record a token's use"));
    }
    return { caller: { ...callerOfUser(row.user), byApiToken: true }, expiresAt };
  }
}
