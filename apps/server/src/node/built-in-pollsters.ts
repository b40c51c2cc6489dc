import { hostname } from "node:os";
import type { Plugin } from "@orzo/core/plugins";
import {
  ipmiPlugin,
  libvirtPlugin,
  localNodePlugin,
  openStackPlugin,
  radosGatewayPlugin,
  snmpPlugin,
} from "@orzo/core/polling";
import type { Settings } from "../config/schema.ts";
import { dynamicContextOf } from "./dynamic-pollsters.ts";

/** Ceilometer's pollsters. None contacts anything until a setting or a polling source names what to contact. */
export function builtInPollsters(settings: Settings): Plugin[] {
  const context = dynamicContextOf(settings);
  const host = settings["polling.host"] ?? hostname();
  // Orzo's own variables can hold secrets.
  const environment = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("ORZO_")));
  return [
    localNodePlugin,
    libvirtPlugin({ uri: settings["libvirt.uri"], host, environment, session: context.openStack }),
    openStackPlugin(context, {
      serviceType: settings["service_types.swift"],
      resellerPrefix: settings["swift.reseller_prefix"],
    }),
    radosGatewayPlugin(context, {
      serviceType: settings["service_types.radosgw"],
      accessKey: settings["rgw_admin_credentials.access_key"],
      secretKey: settings["rgw_admin_credentials.secret_key"],
      implicitTenants: settings["rgw_client.implicit_tenants"],
      timeout: settings["service_credentials.timeout"],
    }),
    snmpPlugin({ timeout: settings["snmp.timeout"] }),
    ipmiPlugin({ host, environment, args: settings["ipmi.arguments"] ?? [], password: settings["ipmi.password"] }),
  ];
}
