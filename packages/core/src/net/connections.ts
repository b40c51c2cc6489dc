import { lookup } from "node:dns/promises";
import http from "node:http";
import https from "node:https";
import { isIP, type LookupFunction } from "node:net";
import { rootCertificates } from "node:tls";
import { type AddressPolicy, addressGuard } from "./address-guard.ts";
import { describeUrl, HttpFailure, unreachable } from "./failure.ts";

export interface ConnectionOptions {
  /** Unset: every address is allowed. */
  addresses?: AddressPolicy;
  /** Certificates in PEM, trusted besides the usual ones. */
  ca?: string;
  /** Accept any certificate. */
  insecure?: boolean;
  /** A client certificate and its key, in PEM. */
  cert?: string;
  key?: string;
  /** Gives a host name's addresses. Unset: the system's resolver. */
  resolve?(host: string): Promise<string[]>;
}

export interface Outgoing {
  method: string;
  url: URL;
  /** With names in lower case. */
  headers: Record<string, string>;
  body?: string | Uint8Array;
}

const IDLE_MS = 30_000;

const systemResolver = async (host: string) => (await lookup(host, { all: true })).map(({ address }) => address);

/** Keeps connections alive. The guard sits in their look-up, so the address that it passes is the one connected to. */
export class Connections {
  readonly #http: http.Agent;
  readonly #https: https.Agent;
  readonly #refusalOf: ReturnType<typeof addressGuard>;

  constructor({ addresses = { refuse: [] }, ca, insecure, cert, key, resolve = systemResolver }: ConnectionOptions) {
    this.#refusalOf = addressGuard(addresses);
    const guarded: LookupFunction = (host, { all }, done) => {
      resolve(host)
        .then((found) => this.#permitted(host, found).map((address) => ({ address, family: isIP(address) })))
        .then(
          (found) => (all ? done(null, found) : done(null, found[0].address, found[0].family)),
          (error) => done(error, []),
        );
    };
    const shared = { keepAlive: true, timeout: IDLE_MS, lookup: guarded };
    const trust = { ca: ca ? [...rootCertificates, ca] : undefined, rejectUnauthorized: !insecure };
    this.#http = new http.Agent(shared);
    this.#https = new https.Agent({ ...shared, ...trust, cert, key });
  }

  /** Resolves once the reply's head has come. */
  send(outgoing: Outgoing, signal: AbortSignal): Promise<http.IncomingMessage> {
    const { method, url, headers, body } = outgoing;
    return new Promise((resolve, reject) => {
      // An address in the URL is never looked up.
      const host = url.hostname.replace(/^\[|\]$/g, "");
      if (isIP(host)) this.#permitted(host, [host]);
      checkHeaders(outgoing);
      const [protocol, agent] = url.protocol === "https:" ? [https, this.#https] : [http, this.#http];
      let answered = false;
      const request = protocol.request(url, { method, headers, agent, signal }, (reply) => {
        answered = true;
        resolve(reply);
      });
      request.on("error", (error: NodeJS.ErrnoException) => {
        // The server may close an idle connection just as it is taken up again.
        const wasStale = !answered && request.reusedSocket && error.code === "ECONNRESET";
        if (wasStale && method === "GET") resolve(this.send(outgoing, signal));
        else reject(error instanceof HttpFailure ? error : unreachable(url, error));
      });
      // After a reply that switches protocols, this is all that Node tells.
      request.on("close", () => {
        if (!answered) reject(unreachable(url, new Error("it gave no HTTP reply")));
      });
      request.end(body);
    });
  }

  close(): void {
    this.#http.destroy();
    this.#https.destroy();
  }

  #permitted(host: string, addresses: string[]): string[] {
    const permitted = addresses.filter((address) => !this.#refusalOf(host, address));
    if (permitted.length > 0) return permitted;
    if (addresses.length === 0) throw Object.assign(new Error(), { code: "ENOTFOUND" });
    throw new HttpFailure("refused-address", `Will not connect to ${host}: ${this.#refusalOf(host, addresses[0])}`);
  }
}

function checkHeaders({ url, headers }: Outgoing): void {
  for (const [name, value] of Object.entries(headers)) {
    try {
      http.validateHeaderName(name);
      http.validateHeaderValue(name, value);
    } catch {
      throw new HttpFailure("bad-request", `The header ${name} for ${describeUrl(url)} has a forbidden character`);
    }
  }
}
