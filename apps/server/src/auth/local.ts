import type { Core } from "@orzo/core";
import {
  type Credentials,
  callerOfSession,
  changePassword,
  endSession,
  isApiToken,
  PasswordChecker,
  startSession,
  TokenChecker,
} from "@orzo/core/access";
import type { FastifyRequest } from "fastify";
import { type Auth, STATIC_ROUTES } from "./auth.ts";
import { basicCredentials, clearSessionCookie, sentToken, sessionCookie, setSessionCookie } from "./credentials.ts";

/** Orzo's own users: tokens or passwords for API clients, sessions for browsers. */
export function localAuth(core: Core): Auth {
  const passwords = new PasswordChecker(core);
  const tokens = new TokenChecker(core);
  const verify = ({ name, password }: Credentials, { ip }: FastifyRequest) =>
    passwords.verify({ name, password, address: ip });
  return {
    mode: "local",
    advice: "send a Bearer token, or a name and password by HTTP Basic",
    openRoutes: STATIC_ROUTES,

    async identify(request) {
      const token = sentToken(request);
      if (token !== undefined) return tokens.verify(token);
      const credentials = basicCredentials(request);
      if (credentials && isApiToken(credentials.password)) return tokens.verify(credentials.password);
      if (credentials) return (await verify(credentials, request)).caller;
      const session = sessionCookie(request);
      return session ? callerOfSession(core, session) : null;
    },

    async signIn(credentials, request, reply) {
      const verified = await verify(credentials, request);
      setSessionCookie(reply, await startSession(core, verified));
      return verified.caller;
    },

    async signOut(request, reply) {
      const session = sessionCookie(request);
      if (session) await endSession(core, session);
      clearSessionCookie(reply);
    },

    async changePassword(caller, input, request, reply) {
      const verified = await changePassword(core, caller, input, (old) => verify(old, request));
      // The browser that made the change stays signed in.
      if (sessionCookie(request)) setSessionCookie(reply, await startSession(core, verified));
    },
  };
}
