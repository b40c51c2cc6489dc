import type { Core } from "@orzo/core";
import { callerOfSession, endSession, PasswordChecker, startSession } from "@orzo/core/access";
import type { Auth } from "./auth.ts";
import { basicCredentials, clearSessionCookie, sessionCookie, setSessionCookie } from "./credentials.ts";

/** Orzo's own users: HTTP Basic for API clients, sessions for browsers. */
export function localAuth(core: Core): Auth {
  const passwords = new PasswordChecker(core);
  return {
    mode: "local",

    async identify(request) {
      const credentials = basicCredentials(request);
      if (credentials) return (await passwords.verify({ ...credentials, address: request.ip })).caller;
      const token = sessionCookie(request);
      return token ? callerOfSession(core, token) : null;
    },

    async signIn(credentials, request, reply) {
      const verified = await passwords.verify({ ...credentials, address: request.ip });
      setSessionCookie(reply, await startSession(core, verified));
      return verified.caller;
    },

    async signOut(request, reply) {
      const token = sessionCookie(request);
      if (token) await endSession(core, token);
      clearSessionCookie(reply);
    },
  };
}
