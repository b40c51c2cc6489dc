import { LRUCache } from "lru-cache";
import { type Caller, type Micros, OrzoError, spansProjects } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { OpenStackSession } from "../../openstack/index.ts";
import type { SignIn } from "../schemas.ts";
import { SignInThrottle } from "../throttle.ts";
import { KeystoneClient } from "./client.ts";
import { dropToken, keepToken, keptToken } from "./sessions.ts";
import type { Identity } from "./token.ts";

export interface KeystoneSettings {
  url: string;
  timeout: Micros;
  /** How long a validation stands, and so how late a revocation may be seen. */
  cacheTime: Micros;
  cacheTokens: number;
  /** Validates the tokens that may not validate themselves. */
  service?: OpenStackSession;
}

/** Fernet and JWS tokens are far shorter. */
const TOKEN_FORM = /^[!-~]{1,4096}$/;

/** Learns from Keystone who holds a token or a session, for one node. */
export class Keystone {
  readonly #client: KeystoneClient;
  readonly #throttle: SignInThrottle;
  /** Only valid tokens, so that a flood of wrong ones evicts nobody. */
  readonly #valid: LRUCache<string, Identity & { staleAt: Micros }>;
  readonly #validating = new Map<string, Promise<Identity | null>>();

  constructor(
    private readonly core: Core,
    private readonly settings: KeystoneSettings,
  ) {
    this.#client = new KeystoneClient(settings.url, settings.timeout, core.log, settings.service);
    this.#throttle = new SignInThrottle(core.clock);
    this.#valid = new LRUCache({ max: settings.cacheTokens });
  }

  /** Null if the token is wrong, expired or revoked. */
  async callerOfToken(token: string): Promise<Caller | null> {
    const known = this.#valid.get(token);
    const identity = known && this.core.uptime() < known.staleAt ? known : await this.#validate(token);
    if (!identity || this.core.clock() >= identity.expiresAt) return null;
    return { ...identity.caller, keystoneToken: () => token };
  }

  async #validate(token: string): Promise<Identity | null> {
    if (!TOKEN_FORM.test(token)) return null;
    const underWay = this.#validating.get(token);
    if (underWay) return underWay;
    const staleAt = this.core.uptime() + this.settings.cacheTime;
    const validation = this.#client.validate(token).finally(() => this.#validating.delete(token));
    this.#validating.set(token, validation);
    const identity = await validation;
    if (identity) this.#valid.set(token, { ...identity, staleAt });
    return identity;
  }

  /** `address` is the client's. The session lasts as long as the token that Keystone gives. */
  async startSession(input: SignIn, address: string): Promise<Identity & { session: string }> {
    this.#throttle.requireOpen(input.name, address);
    const refund = this.#throttle.charge(input.name, address);
    const issued = await this.#client.issue(input).catch((error) => {
      refund();
      throw error;
    });
    if (!issued) throw new OrzoError("unauthenticated", "Wrong name, password or domain, or no role on that project");
    refund();
    const { token, identity } = issued;
    if (identity.caller.project === null && !spansProjects(identity.caller)) {
      throw new OrzoError("invalid", "Name a project: this user has no default one", { field: ["project"] });
    }
    return { ...identity, session: await keepToken(this.core, token, identity.expiresAt) };
  }

  /** Null if the session is unknown or over. */
  async callerOfSession(session: string): Promise<Caller | null> {
    const token = await keptToken(this.core, session);
    return token === null ? null : this.callerOfToken(token);
  }

  async endSession(session: string): Promise<void> {
    const token = await keptToken(this.core, session);
    if (token === null) return;
    await dropToken(this.core, session);
    await this.#client.revoke(token);
  }
}
