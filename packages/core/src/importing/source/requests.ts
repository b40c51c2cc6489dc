// Requests to Gnocchi: signing in, and trying again.
import { setTimeout as sleep } from "node:timers/promises";
import { type Logger, MINUTE, OrzoError } from "../../base/index.ts";
import {
  basicAuthorization,
  describeReply,
  describeUrl,
  type HttpClient,
  HttpFailure,
  type HttpReply,
  parseHttpUrl,
} from "../../net/index.ts";
import { OpenStackSession, type ServiceCredentials, SignInRefused } from "../../openstack/index.ts";

export type SignIn = { user: string; password?: string } | { token: string } | { keystone: ServiceCredentials };

export interface RequestOptions {
  url: string;
  signIn: SignIn;
  http: HttpClient;
  log: Logger;
  /** The pauses between tries, in milliseconds. */
  pauses?: readonly number[];
}

/** Four minutes in all, which outlasts a restart of Gnocchi or a failover of its database. */
const PAUSES = [500, 1000, 2000, 4000, 8000, 15_000, 30_000, 60_000, 60_000, 60_000];

const TIMEOUT = 5 * MINUTE;
const MAX_REPLY_BYTES = 64 << 20;

/** These pass with time. */
const BUSY = [408, 429, 502, 503];

/** These may as well be due to what was asked, so they are tried only once more. */
const OVERTAXED = [500, 504];

/** Gnocchi is there, but did not answer this request. It may answer a smaller one. */
export class Unanswered extends OrzoError {
  constructor(
    /** Null if the reply was too slow or too large. */
    readonly status: number | null,
    message: string,
  ) {
    super("invalid", message);
  }
}

export class Requests {
  /** Until Gnocchi has answered once, a failure is more likely a wrong address, and is not tried again. */
  patient = false;
  readonly root: URL;
  readonly #session: OpenStackSession | undefined;

  constructor(private readonly options: RequestOptions) {
    this.root = parseHttpUrl(options.url);
    if (this.root.username || this.root.password) {
      throw new OrzoError("invalid", "Leave the user and password out of the URL; see --help for signing in");
    }
    this.root = new URL(`${this.root.origin}${this.root.pathname.replace(/(\/v1)?\/*$/, "")}/v1/`);
    const { signIn, http } = options;
    this.#session = "keystone" in signIn ? new OpenStackSession(signIn.keystone, http) : undefined;
  }

  /** A GET or, with a body, a POST that changes nothing. Gives the JSON, and the marker of the next page. */
  async ask(path: string, body?: unknown): Promise<{ json: unknown; marker: string | undefined }> {
    const reply = await this.#sendUntilAnswered(new URL(path, this.root), body);
    if (reply.status === 401) throw new OrzoError("unauthenticated", `${describeReply(reply)}: ${this.#advice}`);
    if (reply.status === 403) {
      throw new OrzoError("forbidden", `${describeReply(reply)}: only an administrator of Gnocchi can read all of it`);
    }
    if (reply.status !== 200) throw new Unanswered(reply.status, describeReply(reply));
    // The link's host is the one that Gnocchi believes it has, which need not be the one in use.
    const next = /<[^>?]*\?([^>]*)>;\s*rel="next"/.exec(String(reply.headers.link))?.[1];
    try {
      return { json: JSON.parse(reply.body.toString()), marker: new URLSearchParams(next).get("marker") ?? undefined };
    } catch {
      throw new Unanswered(reply.status, `${describeUrl(reply.url)} did not answer in JSON`);
    }
  }

  get #advice(): string {
    const { signIn } = this.options;
    if ("keystone" in signIn) return "it does not take this Keystone's tokens; if it needs none, give --user";
    if ("token" in signIn) return "OS_TOKEN is wrong or has expired";
    return `it refuses the user ${signIn.user}; if it uses Keystone, set OS_AUTH_URL and the other OS_* variables`;
  }

  async #sendUntilAnswered(url: URL, body: unknown): Promise<HttpReply> {
    const { pauses = PAUSES, log } = this.options;
    for (let tries = 0, overtaxed = 0; ; tries++) {
      let problem: string;
      try {
        const reply = await this.#send(url, body);
        const mayPass = BUSY.includes(reply.status) || (OVERTAXED.includes(reply.status) && overtaxed++ === 0);
        if (!mayPass) return reply;
        problem = describeReply(reply);
      } catch (error) {
        if (error instanceof SignInRefused) {
          throw new OrzoError(
            "unauthenticated",
            "Keystone refused the user, password or project in the OS_* variables",
          );
        }
        const failure = error instanceof HttpFailure ? error.failure : undefined;
        const isTooMuch = failure === "too-large" || (failure === "timeout" && overtaxed++ > 0);
        if (isTooMuch) throw new Unanswered(null, (error as Error).message);
        if (!(error instanceof OrzoError && error.kind === "unavailable")) throw error;
        problem = error.message;
      }
      if (!this.patient) throw new OrzoError("unavailable", problem);
      if (tries >= pauses.length) throw new OrzoError("unavailable", `${problem}. Run the import again to resume`);
      log.warn({}, `${problem}; trying again`);
      await sleep(pauses[tries] * (0.75 + Math.random() / 2));
    }
  }

  #send(url: URL, body: unknown): Promise<HttpReply> {
    const { signIn, http } = this.options;
    const headers: Record<string, string> = { accept: "application/json" };
    if (body !== undefined) headers["content-type"] = "application/json";
    if ("user" in signIn) headers.authorization = basicAuthorization(signIn.user, signIn.password ?? "");
    if ("token" in signIn) headers["x-auth-token"] = signIn.token;
    const request = {
      ...(body !== undefined && { method: "POST", body: JSON.stringify(body) }),
      headers,
      timeout: this.patient ? TIMEOUT : MINUTE,
      maxBytes: MAX_REPLY_BYTES,
    };
    return this.#session ? this.#session.get(url, request) : http.request({ url, ...request });
  }
}
