import { OrzoError } from "../../base/index.ts";
import type { OpenStackSession } from "../../openstack/index.ts";
import type { Discovery } from "../pollster.ts";
import { type List, listAll } from "./lists.ts";

/** 3.43 is Ceilometer's. Backups name their project from 3.18 on, and snapshots their user from 3.41. */
const cinder = (key: string): List => ({
  service: "volumev3",
  path: `${key}/detail`,
  query: "all_tenants=True",
  key,
  headers: { "OpenStack-API-Version": "volume 3.43" },
});

const neutron = (path: string, key: string): List => ({ service: "network", path: `v2.0/${path}`, key });

/** By the name of their discovery. */
export const LISTS = {
  images: { service: "image", path: "v2/images", query: "limit=1000", key: "images" },
  volumes: cinder("volumes"),
  volume_snapshots: cinder("snapshots"),
  volume_backups: cinder("backups"),
  fip_services: neutron("floatingips", "floatingips"),
  vpn_services: neutron("vpn/vpnservices", "vpnservices"),
  ipsec_connections: neutron("vpn/ipsec-site-connections", "ipsec_site_connections"),
  fw_services: neutron("fw/firewalls", "firewalls"),
  fw_policy: neutron("fw/firewall_policies", "firewall_policies"),
} satisfies Record<string, List>;

export const openStackDiscoveries = (session: OpenStackSession): Discovery[] => [
  {
    name: "endpoint",
    async discover(_round, service) {
      if (service === null) throw new OrzoError("invalid", "Name a type of service, as in endpoint:compute");
      return session.endpoints(service);
    },
  },
  { name: "tenant", discover: ({ signal }) => session.projects(signal) },
  ...Object.entries(LISTS).map(
    ([name, list]): Discovery => ({
      name,
      discover: ({ signal }) => listAll(session, list, signal),
    }),
  ),
];
