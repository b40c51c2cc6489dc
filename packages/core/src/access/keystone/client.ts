import { type Logger, type Micros, messageOf, OrzoError } from "../../base/index.ts";
import { tokenRequest, v3Url } from "../../openstack/identity.ts";
import { bodyOf, type OpenStackSession } from "../../openstack/index.ts";
import type { SignIn } from "../schemas.ts";
import { type Identity, identityOf, tokenReplySchema } from "./token.ts";

interface Issued {
  token: string;
  identity: Identity;
}

const MAX_CALLS_AT_ONCE = 200;

/** Keystone's answers to wrong credentials. It says 400 of a name that is too long. */
const REFUSALS = [400, 401, 404];

const unavailable = () =>
  new OrzoError("unavailable", "Keystone is not answering; the server's log has the cause", { retryAfterSeconds: 5 });

/** Speaks to Keystone's v3 token API. Any failure but a refusal of the credentials is `unavailable`. */
export class KeystoneClient {
  readonly #tokensUrl: string;
  #underWay = 0;

  /** `url` may end in /v3 or not. */
  constructor(
    url: string,
    private readonly timeout: Micros,
    private readonly log: Logger,
    private readonly service?: OpenStackSession,
  ) {
    this.#tokensUrl = `${v3Url(url)}/auth/tokens?nocatalog`;
  }

  /**
   * A token may validate itself, so Orzo needs no account. Keystone refuses tokens with access rules to a service that
   * doesn't declare that it enforces them, which is as it should be here.
   */
  async validate(token: string): Promise<Identity | null> {
    const headers = { "x-auth-token": token, "x-subject-token": token };
    return (await this.#call({ headers }, () => this.#validateAsService(token)))?.identity ?? null;
  }

  /** Keystone forbids a trust's token, such as Heat's, to validate itself. */
  async #validateAsService(token: string): Promise<Issued | null> {
    if (!this.service) throw new Error("It answered 403; a trust's token needs the settings service_credentials.*");
    const reply = await this.service.validate(token);
    if (reply.status === 403) throw new Error("The user of service_credentials.* needs the role service or admin");
    return reply.status === 404 ? null : { token, identity: identityOf(bodyOf(reply, tokenReplySchema).token) };
  }

  /** Without a project, the token is for the user's default one, or else unscoped. */
  issue({ name, password, domain, project, projectDomain = domain }: SignIn) {
    const user = { username: name, password, user_domain_name: domain };
    return this.#call(tokenRequest({ ...user, project_name: project, project_domain_name: projectDomain }));
  }

  /** A token that can't be revoked is left to expire. */
  async revoke(token: string): Promise<void> {
    await this.#fetch({ method: "DELETE", headers: { "x-auth-token": token, "x-subject-token": token } })
      .then((reply) => reply.arrayBuffer())
      .catch((err) => this.log.warn({ err }, "Could not revoke a session's token in Keystone"));
  }

  #fetch(init: RequestInit): Promise<Response> {
    // A redirect would take the token or password to another host.
    return fetch(this.#tokensUrl, {
      ...init,
      redirect: "manual",
      signal: AbortSignal.timeout(Math.ceil(this.timeout / 1000)),
    });
  }

  async #call(init: RequestInit, ifForbidden?: () => Promise<Issued | null>): Promise<Issued | null> {
    if (this.#underWay >= MAX_CALLS_AT_ONCE) {
      throw new OrzoError("unavailable", "Too many requests are waiting for Keystone", { retryAfterSeconds: 1 });
    }
    this.#underWay++;
    try {
      const reply = await this.#fetch(init);
      const body = await reply.text();
      // A 404 that isn't Keystone's own means that the URL is wrong, not the token.
      const isKeystones = reply.headers.get("content-type")?.includes("json");
      if (isKeystones && REFUSALS.includes(reply.status)) return null;
      if (isKeystones && reply.status === 403 && ifForbidden) return await ifForbidden();
      if (!reply.ok || !isKeystones) throw new Error(`It answered ${reply.status}; check keystone.url`);
      const identity = identityOf(tokenReplySchema.parse(JSON.parse(body)).token);
      return { token: reply.headers.get("x-subject-token") ?? "", identity };
    } catch (error) {
      this.log.warn({ reason: messageOf((error as Error).cause ?? error) }, "Keystone is not answering");
      throw unavailable();
    } finally {
      this.#underWay--;
    }
  }
}
