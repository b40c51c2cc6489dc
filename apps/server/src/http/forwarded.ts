import type { IncomingHttpHeaders } from "node:http";

const PARAMETER = /(?:^|;)\s*(for|host|proto)=(?:"([^"]*)"|([^;\s]*))/gi;

/** `[2001:db8::1]:4711` and `192.0.2.1:4711` without their port. */
const addressOf = (node: string): string => /^\[(.*)\]/.exec(node)?.[1] ?? node.replace(/^([\d.]+):\w+$/, "$1");

/**
 * Respells RFC 7239's `Forwarded` as the `X-Forwarded-*` headers that Fastify reads. Only the last element counts,
 * since the trusted proxy added it; and only where the proxy set no such header itself.
 */
export function translateForwarded(headers: IncomingHttpHeaders): void {
  const last = headers.forwarded?.split(",").at(-1) ?? "";
  for (const [, parameter, quoted, plain] of last.matchAll(PARAMETER)) {
    const name = parameter.toLowerCase();
    const value = quoted ?? plain;
    headers[`x-forwarded-${name}`] ??= name === "for" ? addressOf(value) : value;
  }
}
