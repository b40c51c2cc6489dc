import { type Caller, isAdmin, requirePermission, spansProjects } from "@orzo/core";
import type { Handler } from "../exchange.ts";

/** Core refuses the same callers, but Gnocchi says 403 before it looks at the body. */
const onlyFor =
  (whom: string, isOne: (caller: Caller) => boolean) =>
  (handle: Handler): Handler =>
  (exchange) => {
    requirePermission(isOne(exchange.caller), `do this: it is for ${whom}`);
    return handle(exchange);
  };

export const forAdmins = onlyFor("administrators", isAdmin);
export const forAdminsAndServices = onlyFor("administrators and services", spansProjects);
