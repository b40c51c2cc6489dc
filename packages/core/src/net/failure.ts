import { OrzoError } from "../base/index.ts";

export type HttpFailureKind = "bad-request" | "refused-address" | "timeout" | "unreachable" | "too-large" | "redirects";

/** A request that got no whole reply. Only `timeout` and `unreachable` are worth trying again. */
export class HttpFailure extends OrzoError {
  constructor(
    readonly failure: HttpFailureKind,
    message: string,
  ) {
    super(failure === "timeout" || failure === "unreachable" ? "unavailable" : "invalid", message);
  }
}

/** For messages: without the user, password and query, which may be secrets. */
export const describeUrl = (url: URL): string => url.origin + url.pathname;

const CAUSES: Record<string, string> = {
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection was closed before the reply ended",
  ENOTFOUND: "the host's name is unknown",
  EAI_AGAIN: "the host's name could not be looked up",
  EHOSTUNREACH: "there is no route to the host",
  ENETUNREACH: "there is no route to the host",
  EPROTO: "it does not speak TLS",
};

export function unreachable(url: URL, { code = "", message }: NodeJS.ErrnoException): HttpFailure {
  return new HttpFailure("unreachable", `Cannot reach ${describeUrl(url)}: ${CAUSES[code] ?? (message || code)}`);
}
