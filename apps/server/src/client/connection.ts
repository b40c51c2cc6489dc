import { catalogSchema, endpointsIn, tokenRequest, v3Url } from "@orzo/core/openstack/identity";
import type { ClientOptions, KeystoneCredentials } from "../../../../types/client.d.ts";

const DEFAULT_TIMEOUT_SECONDS = 60;

export class ClientError extends Error {
  override readonly name = "ClientError";

  constructor(
    message: string,
    readonly status: number | undefined = undefined,
  ) {
    super(message);
  }
}

/** The server's refusal, with the JSON of its answer. */
export class Refused extends ClientError {
  constructor(
    message: string,
    status: number,
    readonly answer: unknown,
  ) {
    super(message, status);
  }
}

interface Reply {
  /** Undefined if text was asked for. */
  json: unknown;
  text: string;
  headers: Headers;
}

interface Access {
  url: string | undefined;
  headers: Record<string, string>;
}

interface Refusal {
  error_message?: { faultstring?: string };
  error?: { message?: string };
  description?: string | { reason?: string };
}

/** Signs in, and makes the calls under /v2. */
export class Connection {
  #access: Access | undefined;

  constructor(private readonly options: ClientOptions) {}

  /**
   * A `path` that starts with a slash is from the root. Unless it is given, the method is POST with a body and GET
   * without. Bytes are sent as they are, and any other body as JSON.
   */
  async call<Result>(path: string, body?: unknown, method = body === undefined ? "GET" : "POST"): Promise<Result> {
    return (await this.#send(path, body, method, "json")).json as Result;
  }

  download(path: string): Promise<Reply> {
    return this.#send(path, undefined, "GET", "text");
  }

  async #send(path: string, body: unknown, method: string, as: "json" | "text"): Promise<Reply> {
    const { token, keystone } = this.options;
    const mayHaveExpired = this.#access && keystone && !token;
    this.#access ??= await this.#signIn();
    const { url, headers } = this.#access;
    if (!url)
      throw new ClientError(
        keystone ? "Keystone's catalog has no metering service; give Orzo's URL" : "Give Orzo's URL",
      );
    try {
      const root = url.replace(/(\/v[12])?\/*$/, "");
      const isBytes = body instanceof Uint8Array;
      const type = isBytes ? "application/octet-stream" : "application/json";
      const init = {
        headers: { ...headers, accept: "application/json", "content-type": type },
        method,
        body: isBytes ? (body as Uint8Array<ArrayBuffer>) : JSON.stringify(body),
      };
      return await this.#fetch(path.startsWith("/") ? root + path : `${root}/v2/${path}`, init, as);
    } catch (error) {
      if (!mayHaveExpired || (error as ClientError).status !== 401) throw error;
      this.#access = undefined;
      return this.#send(path, body, method, as);
    }
  }

  async #signIn(): Promise<Access> {
    const { url, token, keystone, user, password = "" } = this.options;
    // An invalid header would be quoted in the error.
    if (token && !/^[!-~]+$/.test(token.trim())) throw new ClientError("The token has characters that no token has");
    if (token) return { url, headers: { "x-auth-token": token.trim() } };
    if (keystone) return this.#signInToKeystone(keystone);
    return {
      url,
      headers: user ? { authorization: `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}` } : {},
    };
  }

  async #signInToKeystone(credentials: KeystoneCredentials): Promise<Access> {
    const { json, headers } = await this.#fetch(
      `${v3Url(credentials.auth_url)}/auth/tokens`,
      tokenRequest(credentials),
    );
    const catalog =
      catalogSchema.safeParse((json as { token?: { catalog?: unknown } } | null)?.token?.catalog).data ?? [];
    const where = { interface: credentials.interface, region: credentials.region_name };
    const [listed] = ["metering", "metric"].flatMap((type) => endpointsIn(catalog, type, where));
    return { url: this.options.url ?? listed, headers: { "x-auth-token": headers.get("x-subject-token") ?? "" } };
  }

  async #fetch(address: string, init: RequestInit, as = "json"): Promise<Reply> {
    const url = URL.canParse(address) ? new URL(address) : undefined;
    if (!url?.protocol.startsWith("http") || url.username || url.password) {
      throw new ClientError("A URL starts with http:// or https://, and holds no name or password");
    }
    const signal = AbortSignal.timeout((this.options.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS) * 1000);
    let reply: Response | undefined;
    let json: unknown;
    let text: string;
    try {
      // A redirect would take the credentials to another host.
      reply = await fetch(url, { ...init, signal, redirect: "manual" });
      text = await reply.text();
      json = reply.status === 204 || (reply.ok && as === "text") ? undefined : JSON.parse(text);
    } catch (error) {
      if (reply && error instanceof SyntaxError)
        throw new ClientError(`${url.origin} answered ${reply.status}, and not in JSON`, reply.status);
      const { message, cause } = error as Error & { cause?: Error & { code?: string } };
      throw new ClientError(`Cannot reach ${url.origin}: ${cause?.message || cause?.code || message}`);
    }
    if (reply.ok) return { json, text, headers: reply.headers };
    const { error_message, error, description } = (json ?? {}) as Refusal;
    const said = error_message?.faultstring ?? (typeof description === "string" ? description : description?.reason);
    const reason = said ?? `${url.origin} refused: ${error?.message ?? reply.statusText}`;
    throw new Refused(`${reason} (HTTP ${reply.status})`, reply.status, json);
  }
}
