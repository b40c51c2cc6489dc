import type { Plugin } from "../../plugins/index.ts";
import { s3Signer } from "../dynamic/authenticators.ts";
import { type DynamicContext, NO_OPENSTACK } from "../dynamic/run.ts";
import { definedPollster } from "./defined-pollster.ts";
import { BUILT_IN_DEFINITIONS } from "./definitions.ts";
import { openStackDiscoveries } from "./discoveries.ts";
import { type GatewayOptions, gatewayPollsters } from "./radosgw.ts";
import { type SwiftOptions, swiftPollster } from "./swift.ts";

/** Glance, Cinder, Neutron and Swift, with the discoveries that any pollster of OpenStack can use. */
export const openStackPlugin = (context: DynamicContext, swift: SwiftOptions): Plugin => ({
  name: "openstack",
  setup({ disable }) {
    const session = context.openStack ?? disable(NO_OPENSTACK);
    const defined = BUILT_IN_DEFINITIONS.map((definition) => definedPollster(definition, context));
    return { pollsters: [...defined, swiftPollster(session, swift)], discoveries: openStackDiscoveries(session) };
  },
});

export interface RadosGatewayOptions extends Pick<GatewayOptions, "serviceType" | "implicitTenants" | "timeout"> {
  accessKey?: string;
  secretKey?: string;
}

export const radosGatewayPlugin = (
  { openStack, http }: DynamicContext,
  { accessKey, secretKey, ...options }: RadosGatewayOptions,
): Plugin => ({
  name: "radosgw",
  setup({ disable }) {
    const sign = s3Signer([
      accessKey ?? disable("The setting rgw_admin_credentials.access_key is not set"),
      secretKey ?? disable("The setting rgw_admin_credentials.secret_key is not set"),
    ]);
    return { pollsters: gatewayPollsters(openStack ?? disable(NO_OPENSTACK), { ...options, http, sign }) };
  },
});
