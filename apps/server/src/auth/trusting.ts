// Gnocchi's two modes that take the caller's name on trust.
import { type Caller, callerOf, OrzoError } from "@orzo/core";
import { type Auth, STATIC_ROUTES } from "./auth.ts";
import { basicCredentials, clearSessionCookie, sessionCookie, setSessionCookie } from "./credentials.ts";

/** The last one lists the names of the resource types. */
const OPEN_ROUTES = [...STATIC_ROUTES, "/v1/resource"];

/** A colon would make the rest of the name read as a project. */
const isName = (name: string): boolean => /^[^:\p{Cc}]{1,255}$/u.test(name);

function trusted(name: string): Caller {
  if (!isName(name)) {
    throw new OrzoError("unauthenticated", "A name has 1 to 255 characters, and no colon", { field: ["name"] });
  }
  return { ...callerOf(name, null, [name === "admin" ? "admin" : "member"]), listsEverything: true };
}

/** The password is ignored. A browser's cookie holds just the name. */
export const basicAuth: Auth = {
  mode: "basic",
  advice: "send a name by HTTP Basic",
  openRoutes: OPEN_ROUTES,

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

/** A proxy signs users in, and names them in `header`. */
export function remoteUserAuth(header: string): Auth {
  const key = header.toLowerCase();
  const leaveToProxy = () =>
    Promise.reject(new OrzoError("invalid", "The proxy in front of Orzo signs users in and out"));
  return {
    mode: "remoteuser",
    advice: `the proxy must name the user in ${header}`,
    openRoutes: OPEN_ROUTES,

    async identify({ raw }) {
      const [name, ...more] = raw.headersDistinct[key] ?? [];
      // The proxy has added its header to the client's, instead of replacing it.
      if (more.length > 0) throw new OrzoError("unauthenticated", `The request has more than one ${header}`);
      return name ? trusted(name) : null;
    },

    signIn: leaveToProxy,
    signOut: leaveToProxy,
  };
}
