import { isAdmin, requirePermission } from "@orzo/core";
import type { Handler } from "../exchange.ts";

/** Core refuses these callers too, but Gnocchi says 403 before it looks at the body. */
export const forAdmins =
  (handle: Handler): Handler =>
  (exchange) => {
    requirePermission(isAdmin(exchange.caller), "do this: it is for administrators");
    return handle(exchange);
  };
