import type { Logger } from "@orzo/core";
import { type ActionRules, Trusts } from "@orzo/core/alarms/actions";
import type { Settings } from "../config/schema.ts";
import { openStackOf } from "./outbound.ts";

export function actionRulesOf(settings: Settings, log: Logger): ActionRules {
  // Keystone gives no trust's token for an application credential.
  const hasPassword =
    settings["service_credentials.password"] && !settings["service_credentials.application_credential_secret"];
  const service = hasPassword && openStackOf(settings);
  return {
    allowedAddresses: settings["alarms.allowed_addresses"],
    trusts: service ? new Trusts(service, log) : undefined,
  };
}
