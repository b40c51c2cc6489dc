// The built-in pollsters that are plain definitions. The console offers them as templates, so this needs nothing of Node's.
import type { Definition } from "../dynamic/schemas.ts";
import { COLLECTIONS, type Collection } from "./collections.ts";

/** A link names the service's public address, which need not be the one in use, so only its query is followed. */
const QUERY_OF_LINK = "'?' + value.split('?', 1)[1]";

function gaugeOf(name: string, unit: string, { service, path, query, key, headers }: Collection) {
  const next = `${key}_links | [link['href'] for link in value if link['rel'] == 'next'][0]`;
  return {
    name,
    sample_type: "gauge",
    unit,
    endpoint_type: service,
    url_path: query ? `${path}?${query}` : path,
    ...(headers && { headers }),
    response_entries_key: key,
    next_sample_url_attribute: `${service === "image" ? "next" : next} | ${QUERY_OF_LINK}`,
  } as const;
}

const CINDER_LINKS = {
  ". | value.get('volume_image_metadata') or {} | value.get('image_id')": "image_id",
  ". | value.get('attachments') or [{}] | value[0].get('server_id')": "instance_id",
};

const cinderSize = (project_id_attribute: string, fields: string[]) => ({
  value_attribute: "size",
  project_id_attribute,
  metadata_fields: [...fields, ...Object.keys(CINDER_LINKS)],
  metadata_mapping: CINDER_LINKS,
  preserve_mapped_metadata: false,
});

const NEUTRON_STATUS = {
  value_attribute: "status | value.lower()",
  value_mapping: {
    inactive: 0,
    active: 1,
    pending_create: 2,
    down: 3,
    created: 4,
    pending_update: 5,
    pending_delete: 6,
    error: 7,
  },
};

/** An unknown status then has no value, and is counted as skipped. */
const KNOWN_NEUTRON_STATUS = { ...NEUTRON_STATUS, default_value: "unknown status" };

const ONE_FOR_EACH = { value_attribute: "id | 1 if value else 0" };

export const BUILT_IN_DEFINITIONS: readonly Definition[] = [
  {
    ...gaugeOf("image.size", "B", COLLECTIONS.images),
    value_attribute: "size",
    // An image has no size until its data is uploaded.
    skip_sample_values: [null],
    project_id_attribute: "owner",
    // `user_id` is a property that the image's owner may set to anything.
    user_id_attribute: "id | value and None",
    metadata_fields: [
      "name",
      "status",
      "visibility",
      "protected",
      "container_format",
      "disk_format",
      "checksum",
      "virtual_size",
      "min_disk",
      "min_ram",
      "tags",
      "created_at",
      "updated_at",
    ],
  },
  {
    ...gaugeOf("volume.size", "GB", COLLECTIONS.volumes),
    ...cinderSize("os-vol-tenant-attr:tenant_id", [
      "name",
      "status",
      "volume_type",
      "availability_zone",
      "os-vol-host-attr:host",
      "migration_status",
      "attachments",
      "snapshot_id",
      "source_volid",
    ]),
  },
  {
    ...gaugeOf("volume.snapshot.size", "GB", COLLECTIONS.volume_snapshots),
    ...cinderSize("os-extended-snapshot-attributes:project_id", [
      "name",
      "description",
      "status",
      "volume_id",
      "metadata",
      "os-extended-snapshot-attributes:progress",
    ]),
  },
  {
    ...gaugeOf("volume.backup.size", "GB", COLLECTIONS.volume_backups),
    ...cinderSize("os-backup-project-attr:project_id", [
      "name",
      "description",
      "status",
      "volume_id",
      "container",
      "object_count",
    ]),
  },
  {
    ...gaugeOf("ip.floating", "ip", COLLECTIONS.fip_services),
    ...NEUTRON_STATUS,
    metadata_fields: [
      "status",
      "floating_ip_address",
      "floating_network_id",
      "fixed_ip_address",
      "port_id",
      "router_id",
    ],
  },
  {
    ...gaugeOf("network.services.vpn", "vpnservice", COLLECTIONS.vpn_services),
    ...KNOWN_NEUTRON_STATUS,
    metadata_fields: ["name", "description", "status", "admin_state_up", "router_id", "subnet_id"],
  },
  {
    ...gaugeOf("network.services.vpn.connections", "ipsec_site_connection", COLLECTIONS.ipsec_connections),
    ...ONE_FOR_EACH,
    // Ceilometer also copies `psk`, the connection's secret key.
    metadata_fields: [
      "name",
      "description",
      "status",
      "admin_state_up",
      "tenant_id",
      "vpnservice_id",
      "ikepolicy_id",
      "ipsecpolicy_id",
      "peer_address",
      "peer_id",
      "peer_cidrs",
      "initiator",
      "dpd",
      "mtu",
    ],
  },
  {
    ...gaugeOf("network.services.firewall", "firewall", COLLECTIONS.fw_services),
    ...KNOWN_NEUTRON_STATUS,
    metadata_fields: ["name", "description", "status", "admin_state_up", "firewall_policy_id"],
  },
  {
    ...gaugeOf("network.services.firewall.policy", "firewall_policy", COLLECTIONS.fw_policy),
    ...ONE_FOR_EACH,
    metadata_fields: ["name", "description", "shared", "audited", "firewall_rules"],
  },
];
