import type { Core, Logger } from "@orzo/core";
import { type ActionRules, Courier, Trusts } from "@orzo/core/alarms/actions";
import { readTextFile } from "@orzo/core/files";
import type { Settings } from "../config/schema.ts";
import { sealerOf } from "./data-folder.ts";
import { openStackOf } from "./outbound.ts";
import type { Stop } from "./stops.ts";

export function actionRulesOf(settings: Settings, log: Logger): ActionRules {
  // Keystone gives no trust's token for an application credential.
  const hasPassword =
    settings["service_credentials.password"] && !settings["service_credentials.application_credential_secret"];
  const service = hasPassword && openStackOf(settings);
  return {
    allowedAddresses: settings["alarms.allowed_addresses"],
    trusts: service ? new Trusts(service, log) : undefined,
    sealer: sealerOf(settings),
  };
}

export function startCourier(core: Core, settings: Settings): Stop {
  const read = (file?: string) => file && readTextFile(file);
  const cert = read(settings["alarms.callback_cert_file"]);
  const courier = new Courier(core, {
    rules: actionRulesOf(settings, core.log),
    timeout: settings["alarms.callback_timeout"],
    giveUpAfter: settings["alarms.callback_give_up"],
    timeToLive: settings["expiry.deliveries"],
    connections: {
      ca: read(settings["alarms.callback_ca_file"]),
      cert,
      key: read(settings["alarms.callback_key_file"]) ?? cert,
      insecure: settings["alarms.callback_insecure"],
    },
  });
  courier.start();
  return () => courier.stop();
}
