import { setMaxListeners } from "node:events";
import { type IncomingHttpHeaders, STATUS_CODES } from "node:http";
import { unescape as percentDecode } from "node:querystring";
import { type Micros, SECOND } from "../base/index.ts";
import { readBody, skipBody } from "./body.ts";
import { type ConnectionOptions, Connections, type Outgoing } from "./connections.ts";
import { describeUrl, HttpFailure } from "./failure.ts";

/** Gives the headers that prove who sends a request. */
export type Sign = (request: Readonly<Outgoing>) => Record<string, string> | Promise<Record<string, string>>;

export interface HttpRequest {
  /** A user and password in it are sent as HTTP Basic. */
  url: string | URL;
  /** Unset: GET. */
  method?: string;
  /** Any of them may be a credential, so all but `accept` go only to the home. */
  headers?: Readonly<Record<string, string>>;
  body?: string | Uint8Array;
  /** Is called for each request to the home, redirected ones too. */
  sign?: Sign;
  /** The scheme, host and port that credentials are for. Unset: those of `url`. */
  home?: URL;
  /** For the whole exchange, with its redirects and the reply's body. */
  timeout: Micros;
  /** Its reason is thrown as it is. */
  signal?: AbortSignal;
  /** Unset: 16 MiB. */
  maxBytes?: number;
  /** For when only the status matters: the reply's body is empty, and one that is long, slow or cut off is no failure. */
  ignoresBody?: boolean;
  /** Unset: 5. With 0 a redirect is the reply, as is one that would take a body away from home or drop it. */
  maxRedirects?: number;
}

export interface HttpReply {
  /** Where the reply came from, after redirects. */
  url: URL;
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
  /** Whether credentials were held back, because `url` is not at the home. */
  withheld: boolean;
}

const DEFAULT_HEADERS = { "user-agent": "orzo", accept: "*/*", "accept-encoding": "gzip" };
const REDIRECTS = [301, 302, 303, 307, 308];
const REDIRECTS_THAT_KEEP_THE_METHOD = [307, 308];

/** A move from HTTP to HTTPS on the standard ports stays at home. */
const isAt = (home: URL, url: URL): boolean =>
  url.origin === home.origin || (url.protocol === "https:" && url.host === home.host && url.port === "");

export function parseHttpUrl(text: string | URL, base?: URL): URL {
  const url = URL.canParse(String(text), base?.href) ? new URL(text, base) : undefined;
  if (url?.protocol === "http:" || url?.protocol === "https:") return url;
  const what = base ? `A link from ${describeUrl(base)}` : "The address";
  throw new HttpFailure("bad-request", `${what} is not an http:// or https:// URL`);
}

export const basicAuthorization = (user: string, password: string): string =>
  `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;

/** A sentence for a reply that was not the one hoped for. */
export function describeReply({ url, status, withheld }: HttpReply): string {
  const hint = withheld && (status === 401 || status === 403) ? "; credentials are not sent to another host" : "";
  return `${describeUrl(url)} answered ${`${status} ${STATUS_CODES[status] ?? ""}`.trim()}${hint}`;
}

function homeHeaders(home: URL, given: HttpRequest["headers"] = {}): Record<string, string> {
  const headers = Object.fromEntries(Object.entries(given).map(([name, value]) => [name.toLowerCase(), value]));
  if (home.username || home.password) {
    headers.authorization ??= basicAuthorization(percentDecode(home.username), percentDecode(home.password));
  }
  return { ...DEFAULT_HEADERS, ...headers };
}

/** Outbound HTTP under one policy of addresses and certificates. Idle connections keep no process alive. */
export class HttpClient {
  readonly #connections: Connections;

  constructor(options: ConnectionOptions = {}) {
    this.#connections = new Connections(options);
  }

  /** Gives the whole reply, whatever its status, or throws an `HttpFailure`. */
  async request(request: HttpRequest): Promise<HttpReply> {
    const { timeout, signal } = request;
    signal?.throwIfAborted();
    const url = parseHttpUrl(request.url);
    const controller = new AbortController();
    const abort = () => controller.abort(signal?.reason);
    const timer = setTimeout(() => {
      controller.abort(new HttpFailure("timeout", `${describeUrl(url)} did not answer in ${timeout / SECOND} s`));
    }, timeout / 1000);
    // One signal may stand for any number of requests.
    if (signal) setMaxListeners(0, signal);
    signal?.addEventListener("abort", abort);
    try {
      // A plugin's `sign` may never settle.
      const aborted = new Promise<never>((_, reject) => controller.signal.addEventListener("abort", reject));
      return await Promise.race([this.#follow(url, request, controller.signal), aborted]);
    } catch (error) {
      throw controller.signal.aborted ? controller.signal.reason : error;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    }
  }

  close(): void {
    this.#connections.close();
  }

  async #follow(first: URL, request: HttpRequest, signal: AbortSignal): Promise<HttpReply> {
    const { method = "GET", body, sign, home = first, maxBytes = 16 << 20, maxRedirects = 5 } = request;
    const atHome = homeHeaders(home, request.headers);
    let url = new URL(first);
    for (let redirects = 0; redirects <= maxRedirects; redirects++) {
      Object.assign(url, { username: "", password: "" });
      const withheld = !isAt(home, url);
      const headers = withheld ? { ...DEFAULT_HEADERS, accept: atHome.accept } : { ...atHome };
      const outgoing = { method, url, headers, body };
      if (sign && !withheld) Object.assign(headers, await sign(outgoing));

      const incoming = await this.#connections.send(outgoing, signal);
      const status = incoming.statusCode ?? 0;
      const content = await (request.ignoresBody ? skipBody(incoming, url) : readBody(incoming, url, maxBytes));
      const reply = { url, status, headers: incoming.headers, body: content, withheld };
      if (maxRedirects === 0 || !REDIRECTS.includes(status) || !reply.headers.location) return reply;
      url = parseHttpUrl(reply.headers.location, url);
      if (method !== "GET" && !(REDIRECTS_THAT_KEEP_THE_METHOD.includes(status) && isAt(home, url))) return reply;
    }
    throw new HttpFailure("redirects", `${describeUrl(first)} redirects more than ${maxRedirects} times`);
  }
}
