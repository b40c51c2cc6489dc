import { type Core, OrzoError } from "@orzo/core";
import { Keystone } from "@orzo/core/access";
import type { Settings } from "../config/schema.ts";
import { openStackOf } from "../node/outbound.ts";
import type { Auth } from "./auth.ts";
import { clearSessionCookie, sentToken, sessionCookie, setSessionCookie } from "./credentials.ts";

/** Keystone's users: its tokens for API clients, and sessions that stand on one for browsers. */
export function keystoneAuth(core: Core, settings: Settings): Auth {
  const url = settings["keystone.url"];
  if (!url) throw new OrzoError("invalid", "auth.mode=keystone needs keystone.url");
  const keystone = new Keystone(core, {
    url,
    timeout: settings["keystone.timeout"],
    cacheTime: settings["keystone.cache_time"],
    cacheTokens: settings["keystone.cache_tokens"],
    service: openStackOf(settings),
  });
  return {
    mode: "keystone",
    advice: "send a Keystone token as X-Auth-Token",
    challenge: `Keystone uri="${settings["keystone.public_url"] ?? url}"`,
    openRoutes: [],

    async identify(request) {
      const token = sentToken(request);
      if (token === undefined) {
        const session = sessionCookie(request);
        return session ? keystone.callerOfSession(session) : null;
      }
      const caller = await keystone.callerOfToken(token);
      if (!caller)
        throw new OrzoError("unauthenticated", "The token is not valid: it may have expired or been revoked");
      return caller;
    },

    async signIn(input, request, reply) {
      const { caller, session, expiresAt } = await keystone.startSession(input, request.ip);
      setSessionCookie(reply, session, expiresAt - core.clock());
      return caller;
    },

    async signOut(request, reply) {
      const session = sessionCookie(request);
      if (session) await keystone.endSession(session);
      clearSessionCookie(reply);
    },
  };
}
