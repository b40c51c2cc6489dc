import type { Core } from "@orzo/core";
import type { Settings } from "../config/schema.ts";
import type { Auth } from "./auth.ts";
import { keystoneAuth } from "./keystone.ts";
import { localAuth } from "./local.ts";
import { basicAuth, remoteUserAuth } from "./trusting.ts";

export function configuredAuth(core: Core, settings: Settings): Auth {
  switch (settings["auth.mode"]) {
    case "local":
      return localAuth(core);
    case "keystone":
      return keystoneAuth(core, settings);
    case "remoteuser":
      return remoteUserAuth(settings["auth.user_header"]);
    case "basic":
      return basicAuth;
  }
}
