import { z } from "zod";
import { type Clock, type Micros, OrzoError, SECOND, systemUptime } from "../base/index.ts";
import { describeReply, describeUrl, type HttpClient, type HttpReply, type HttpRequest, textOf } from "../net/index.ts";
import { type Catalog, type Credentials, catalogSchema, endpointsIn, tokenRequest, v3Url } from "./identity.ts";

/** Ceilometer's `[service_credentials]`. */
export interface ServiceCredentials extends Credentials {
  auth_url: string;
  region_name?: string;
  interface?: string;
  /** For each request that names none. Unset: 30 s. */
  timeout?: Micros;
}

export type GetOptions = Partial<
  Pick<HttpRequest, "headers" | "home" | "timeout" | "signal" | "maxBytes" | "method" | "body" | "maxRedirects">
>;

const projectSchema = z.object({
  id: z.string(),
  name: z.string(),
  domain_id: z.string().nullish(),
  enabled: z.boolean().default(true),
});

export type Project = z.output<typeof projectSchema>;

const projectsSchema = z.object({
  projects: z.array(projectSchema),
  links: z.object({ next: z.string().nullish() }).optional(),
  truncated: z.boolean().optional(),
});

const tokenSchema = z.object({
  token: z.object({
    issued_at: z.string(),
    expires_at: z.string(),
    user: z.object({ id: z.string() }).optional(),
    catalog: catalogSchema.default([]),
  }),
});

interface Access {
  token: string;
  userId: string | undefined;
  catalog: Catalog;
  renewAt: Micros;
}

/** The catalog comes with the token, so this is also how late a new endpoint may be seen. */
const LONGEST_USE = 600 * SECOND;
const MAX_PROJECT_PAGES = 1000;

export class SignInRefused extends OrzoError {
  constructor() {
    super("unavailable", "Keystone refused the settings service_credentials.*");
  }
}

/** Throws unless the reply is a success whose JSON fits `schema`. */
export function bodyOf<Schema extends z.ZodType>(reply: HttpReply, schema: Schema): z.output<Schema> {
  if (reply.status >= 300) throw new OrzoError("unavailable", describeReply(reply));
  try {
    return schema.parse(JSON.parse(textOf(reply)));
  } catch (cause) {
    throw new OrzoError("unavailable", `${describeUrl(reply.url)} did not give the JSON that was expected`, { cause });
  }
}

/** Orzo's own account in a cloud. It signs in at first use, and again before its token expires or when it is refused. */
export class OpenStackSession {
  #access: Access | undefined;
  #signingIn: Promise<Access> | undefined;

  constructor(
    private readonly credentials: ServiceCredentials,
    private readonly http: HttpClient,
    private readonly uptime: Clock = systemUptime,
  ) {}

  /** The catalog's URLs for a type of service, in the configured interface and region. There may be none. */
  async endpoints(type: string): Promise<string[]> {
    const { catalog } = await this.#current();
    return endpointsIn(catalog, type, { interface: this.credentials.interface, region: this.credentials.region_name });
  }

  /** Gives the reply, whatever its status. The token goes only to the host of `options.home`, or else of `url`. */
  async get(url: string | URL, options: GetOptions = {}): Promise<HttpReply> {
    const send = ({ token }: Access) =>
      this.http.request({ timeout: this.#timeout, ...options, url, sign: () => ({ "x-auth-token": token }) });
    const access = await this.#current();
    const reply = await send(access);
    if (reply.status !== 401 || reply.withheld) return reply;
    if (this.#access === access) this.#access = undefined;
    return send(await this.#current());
  }

  /** Throws unless the reply is a success that fits `schema`. */
  async getJson<Schema extends z.ZodType>(url: string | URL, schema: Schema, options: GetOptions = {}) {
    const headers = { accept: "application/json", ...options.headers };
    return bodyOf(await this.get(url, { ...options, headers }), schema);
  }

  /** Those of every domain, disabled ones too. */
  async projects(signal?: AbortSignal): Promise<Project[]> {
    const url = new URL(`${v3Url(this.credentials.auth_url)}/projects`);
    const pages: Project[][] = [];
    while (pages.length < MAX_PROJECT_PAGES) {
      const { projects, links, truncated } = await this.getJson(url, projectsSchema, { signal, maxBytes: 128 << 20 });
      pages.push(projects);
      if (!links?.next && truncated) throw new OrzoError("unavailable", "Keystone's list_limit hides some projects");
      if (!links?.next) return pages.flat();
      // The link names Keystone's public address, which need not be the one in use.
      url.search = new URL(links.next, url).search;
    }
    throw new OrzoError("unavailable", `Keystone lists more than ${MAX_PROJECT_PAGES} pages of projects`);
  }

  async userId(): Promise<string | undefined> {
    return (await this.#current()).userId;
  }

  /** A new token of a user who trusts this one. Throws `forbidden` if the trust does not hold. */
  async trustToken(trust_id: string): Promise<string> {
    // Keystone's refusal would not tell a wrong password from a trust that has ended.
    await this.#current();
    const url = `${v3Url(this.credentials.auth_url)}/auth/tokens?nocatalog`;
    const request = tokenRequest({ ...this.credentials, trust_id });
    const reply = await this.http.request({ url, ...request, timeout: this.#timeout });
    if (reply.status === 201) return String(reply.headers["x-subject-token"]);
    if (![401, 403, 404].includes(reply.status)) throw new OrzoError("unavailable", describeReply(reply));
    throw new OrzoError("forbidden", "Keystone refused the trust: it was deleted, or its user has lost a role");
  }

  /** Keystone's answer about another's token, which needs the role `service` or `admin`. */
  validate(token: string): Promise<HttpReply> {
    return this.get(`${v3Url(this.credentials.auth_url)}/auth/tokens?nocatalog`, {
      headers: { "x-subject-token": token },
    });
  }

  /** With another's token. `path` follows /v3. */
  askKeystoneAs(token: string, method: string, path: string, json?: object): Promise<HttpReply> {
    return this.http.request({
      url: v3Url(this.credentials.auth_url) + path,
      method,
      headers: { "x-auth-token": token, "x-subject-token": token, "content-type": "application/json" },
      body: json && JSON.stringify(json),
      timeout: this.#timeout,
    });
  }

  /** What must be removed from anything that is shown. */
  get secrets(): string[] {
    const { password, application_credential_secret } = this.credentials;
    return [password, application_credential_secret, this.#access?.token].flatMap((secret) => secret || []);
  }

  get #timeout(): Micros {
    return this.credentials.timeout ?? 30 * SECOND;
  }

  async #current(): Promise<Access> {
    if (this.#access && this.uptime() < this.#access.renewAt) return this.#access;
    this.#signingIn ??= this.#signIn().finally(() => {
      this.#signingIn = undefined;
    });
    return this.#signingIn;
  }

  async #signIn(): Promise<Access> {
    const url = `${v3Url(this.credentials.auth_url)}/auth/tokens`;
    const reply = await this.http.request({ url, ...tokenRequest(this.credentials), timeout: this.#timeout });
    if (reply.status === 401) throw new SignInRefused();
    const { issued_at, expires_at, user, catalog } = bodyOf(reply, tokenSchema).token;
    // Both times are Keystone's, so the two clocks need not agree.
    const life = (Date.parse(expires_at) - Date.parse(issued_at)) * 1000;
    const renewAt = this.uptime() + Math.min(life / 2, LONGEST_USE);
    this.#access = { token: String(reply.headers["x-subject-token"]), userId: user?.id, catalog, renewAt };
    return this.#access;
  }
}
