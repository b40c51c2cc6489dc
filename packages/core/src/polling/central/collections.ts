// The console imports this, so it needs nothing of Node's.

/** A collection of one of OpenStack's APIs. */
export interface Collection {
  /** The type of service in the catalog. */
  service: string;
  /** From the catalog's URL. */
  path: string;
  query?: string;
  /** The key of the items in each page. The next page is in `next` for Glance, and else among `KEY_links`. */
  key: string;
  headers?: Record<string, string>;
}

/** 3.43 is Ceilometer's. Backups name their project from 3.18 on, and snapshots their user from 3.41. */
const cinder = (key: string): Collection => ({
  service: "volumev3",
  path: `${key}/detail`,
  query: "all_tenants=True",
  key,
  headers: { "OpenStack-API-Version": "volume 3.43" },
});

const neutron = (path: string, key: string): Collection => ({ service: "network", path: `v2.0/${path}`, key });

/** By the name of their discovery. */
export const COLLECTIONS = {
  images: { service: "image", path: "v2/images", query: "limit=1000", key: "images" },
  volumes: cinder("volumes"),
  volume_snapshots: cinder("snapshots"),
  volume_backups: cinder("backups"),
  fip_services: neutron("floatingips", "floatingips"),
  vpn_services: neutron("vpn/vpnservices", "vpnservices"),
  ipsec_connections: neutron("vpn/ipsec-site-connections", "ipsec_site_connections"),
  fw_services: neutron("fw/firewalls", "firewalls"),
  fw_policy: neutron("fw/firewall_policies", "firewall_policies"),
} satisfies Record<string, Collection>;
