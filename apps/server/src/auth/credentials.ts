import { type Micros, OrzoError, SECOND } from "@orzo/core";
import { type Credentials, SESSION_LIFETIME } from "@orzo/core/access";
import type { FastifyReply, FastifyRequest } from "fastify";

const SESSION_COOKIE = "orzo_session";

/** From X-Auth-Token, which is what OpenStack's clients send, or else as a Bearer token. */
export function sentToken({ headers }: FastifyRequest): string | undefined {
  return headers["x-auth-token"]?.toString() ?? /^Bearer +(.*)$/i.exec(headers.authorization ?? "")?.[1];
}

/** Null if the request has no Authorization header. */
export function basicCredentials(request: FastifyRequest): Credentials | null {
  const header = request.headers.authorization;
  if (header === undefined) return null;
  const decoded = Buffer.from(/^Basic +(\S+)$/i.exec(header)?.[1] ?? "", "base64").toString();
  const colon = decoded.indexOf(":");
  if (colon < 1) throw new OrzoError("unauthenticated", "The Authorization header must hold HTTP Basic credentials");
  return { name: decoded.slice(0, colon), password: decoded.slice(colon + 1) };
}

export const sessionCookie = ({ headers, server }: FastifyRequest): string | undefined =>
  headers.cookie && server.parseCookie(headers.cookie)[SESSION_COOKIE];

export function setSessionCookie(reply: FastifyReply, value: string, lifetime: Micros = SESSION_LIFETIME): void {
  reply.setCookie(SESSION_COOKIE, value, {
    path: "/",
    httpOnly: true,
    sameSite: "lax",
    secure: reply.request.protocol === "https",
    maxAge: Math.ceil(lifetime / SECOND),
  });
}

export function clearSessionCookie(reply: FastifyReply): void {
  reply.clearCookie(SESSION_COOKIE, { path: "/" });
}
