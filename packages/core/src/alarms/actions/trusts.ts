import { z } from "zod";
import { type Caller, type Logger, messageOf, OrzoError } from "../../base/index.ts";
import { bodyOf, type OpenStackSession } from "../../openstack/index.ts";

const roles = z.array(z.object({ id: z.string() }));
const tokenSchema = z.object({ token: z.object({ roles }) });
const trustSchema = z.object({
  trust: z.object({
    id: z.string(),
    trustor_user_id: z.string(),
    project_id: z.string().nullish(),
    roles: roles.default([]),
  }),
});

const TRUSTS = "/OS-TRUST/trusts";

function tokenOf({ keystoneToken, project }: Caller): string {
  if (keystoneToken && project) return keystoneToken();
  throw new OrzoError("invalid", "A trust+ action needs a Keystone token that is scoped to a project");
}

/** Keystone's trusts, by which a user lets the service user act as them. */
export class Trusts {
  constructor(
    private readonly service: OpenStackSession,
    private readonly log: Logger,
  ) {}

  /** With all the roles of the caller's token. Gives its id. */
  async create(caller: Caller): Promise<string> {
    const token = tokenOf(caller);
    const trust = {
      trustor_user_id: caller.user,
      trustee_user_id: await this.service.userId(),
      project_id: caller.project,
      impersonation: true,
      roles: await this.#rolesOf(token),
    };
    const reply = await this.service.askKeystoneAs(token, "POST", TRUSTS, { trust });
    if (reply.status === 403) {
      throw new OrzoError("forbidden", "Keystone does not let this token make a trust, which a trust+ action needs");
    }
    return bodyOf(reply, trustSchema).trust.id;
  }

  /** Whether the trust gives no more than the caller has. Otherwise its id alone would get them another's token. */
  async isUsableBy(caller: Caller, id: string): Promise<boolean> {
    const token = tokenOf(caller);
    const reply = await this.service.askKeystoneAs(token, "GET", `${TRUSTS}/${id}`);
    if (reply.status === 403 || reply.status === 404) return false;
    const { trust } = bodyOf(reply, trustSchema);
    if (trust.trustor_user_id !== caller.user || trust.project_id !== caller.project) return false;
    const held = new Set((await this.#rolesOf(token)).map((role) => role.id));
    return trust.roles.every((role) => held.has(role.id));
  }

  /** Keystone lets only the trustor do this, so for another of the project it is done through the trust. Never rejects. */
  async delete(caller: Caller, id: string): Promise<void> {
    const isGoneWith = async (token: string) =>
      [204, 404].includes((await this.service.askKeystoneAs(token, "DELETE", `${TRUSTS}/${id}`)).status);
    try {
      if (caller.keystoneToken && (await isGoneWith(caller.keystoneToken()))) return;
      if (!(await isGoneWith(await this.token(id)))) throw new Error("Keystone refused");
    } catch (error) {
      const reason = messageOf(error).replaceAll(id, "…");
      this.log.warn({ user: caller.user, reason }, "An alarm's trust was left in Keystone");
    }
  }

  /** A new token of the trustor. */
  token(id: string): Promise<string> {
    return this.service.trustToken(id);
  }

  async #rolesOf(token: string) {
    const own = await this.service.askKeystoneAs(token, "GET", "/auth/tokens?nocatalog");
    // A trust's token may not validate itself.
    return bodyOf(own.status === 403 ? await this.service.validate(token) : own, tokenSchema).token.roles;
  }
}
