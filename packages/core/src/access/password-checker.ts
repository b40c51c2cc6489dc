import { createHmac, randomBytes } from "node:crypto";
import { LRUCache } from "lru-cache";
import pLimit from "p-limit";
import { type Caller, OrzoError } from "../base/index.ts";
import type { Core } from "../core.ts";
import { type Credentials, callerOfUser } from "./accounts.ts";
import { MAX_PASSWORD_LENGTH as MAX_LENGTH } from "./schemas.ts";
import { DECOY_HASH, matchesHash } from "./scrypt.ts";
import { SignInThrottle } from "./throttle.ts";

export interface Attempt extends Credentials {
  /** The client's, for throttling. */
  address: string;
}

export interface Verified {
  caller: Caller;
  /** The hash that the password matched. */
  passwordHash: string;
}

const MAX_WAITING_CHECKS = 100;

export const wrongCredentials = (): OrzoError => new OrzoError("unauthenticated", "Wrong name or password");

/**
 * Checks passwords for one node. API clients send theirs with every request, so verdicts are remembered. They are
 * keyed by the stored hash too, so a changed password stops working at once.
 */
export class PasswordChecker {
  readonly #secret = randomBytes(32);
  readonly #verdicts = new LRUCache<string, Promise<boolean>>({ max: 10_000 });
  /** scrypt runs on the few threads that also do file I/O. */
  readonly #oneAtATime = pLimit(1);
  readonly #throttle: SignInThrottle;

  constructor(private readonly core: Core) {
    this.#throttle = new SignInThrottle(core.clock);
  }

  async verify(attempt: Attempt): Promise<Verified> {
    const { name, password } = attempt;
    if (name.length > MAX_LENGTH || password.length > MAX_LENGTH || name.includes("\0")) throw wrongCredentials();
    const user = await this.core.database.queries.user.findUnique({ where: { name } });
    const matches = await this.#verdict(attempt, user?.passwordHash ?? DECOY_HASH);
    if (!user || !matches) throw wrongCredentials();
    return { caller: callerOfUser(user), passwordHash: user.passwordHash };
  }

  #verdict({ name, password, address }: Attempt, hash: string): Promise<boolean> {
    // Before the remembered verdicts, or a throttled client could go on guessing against them for free.
    this.#throttle.requireOpen(name, address);

    // A repeated wrong password counts once, so a client left with an old one doesn't lock out its neighbours.
    const key = createHmac("sha256", this.#secret).update(`${hash}\0${name}\0${password}`).digest("base64");
    const known = this.#verdicts.get(key);
    if (known) return known;

    const refund = this.#throttle.charge(name, address);
    if (this.#oneAtATime.pendingCount >= MAX_WAITING_CHECKS) {
      throw new OrzoError("throttled", "Too many sign-ins at once; try again shortly", { retryAfterSeconds: 10 });
    }
    const verdict = this.#oneAtATime(() => matchesHash(password, hash));
    this.#verdicts.set(key, verdict);
    verdict.then(
      (matches) => {
        if (matches) refund();
      },
      () => this.#verdicts.delete(key),
    );
    return verdict;
  }
}
