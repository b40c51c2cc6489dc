import { type Caller, callerOf, OrzoError } from "@orzo/core";
import type { Auth } from "./auth.ts";
import { basicCredentials, clearSessionCookie, sessionCookie, setSessionCookie } from "./credentials.ts";

/** A colon would make the rest of the name read as a project. */
const isName = (name: string): boolean => /^[^:\p{Cc}]{1,255}$/u.test(name);

function trusted(name: string): Caller {
  if (!isName(name)) {
    throw new OrzoError("unauthenticated", "A name has 1 to 255 characters, and no colon", { field: ["name"] });
  }
  return { ...callerOf(name, null, [name === "admin" ? "admin" : "member"]), listsEverything: true };
}

/** Gnocchi's `basic` mode: the name is trusted and the password ignored. A browser's cookie holds just the name. */
export const basicAuth: Auth = {
  mode: "basic",

  async identify(request) {
    const credentials = basicCredentials(request);
    if (credentials) return trusted(credentials.name);
    const name = sessionCookie(request)?.match(/^name:(.*)$/)?.[1];
    return name && isName(name) ? trusted(name) : null;
  },

  async signIn({ name }, _request, reply) {
    const caller = trusted(name);
    setSessionCookie(reply, `name:${name}`);
    return caller;
  },

  async signOut(_request, reply) {
    clearSessionCookie(reply);
  },
};
