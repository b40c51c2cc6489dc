// The resource types and archive policies that Orzo makes at first use. Their names are Ceilometer's.
import { DAY, HOUR, MINUTE, SECOND } from "../../base/index.ts";
import type { NewPolicy, NewResourceType } from "../../indexer/index.ts";

const optional = (type: "string" | "number" | "uuid" | "datetime", ...names: string[]) =>
  Object.fromEntries(names.map((name) => [name, { type, required: false }]));

const texts = (...names: string[]) => optional("string", ...names);

const ofInstance = { ...texts("name"), instance_id: { type: "uuid" } } as const;

const ATTRIBUTES: Record<string, NewResourceType["attributes"]> = {
  instance: {
    flavor_id: { type: "string" },
    ...texts("flavor_name", "display_name", "host", "image_ref", "server_group", "availability_zone"),
    ...optional("datetime", "created_at", "launched_at", "deleted_at"),
  },
  instance_disk: ofInstance,
  instance_network_interface: ofInstance,
  image: texts("name", "container_format", "disk_format"),
  volume: { ...texts("display_name", "volume_type"), ...optional("uuid", "image_id", "instance_id") },
  volume_provider: {},
  volume_provider_pool: texts("provider"),
  manila_share: texts("name", "host", "protocol", "availability_zone", "status"),
  swift_account: {},
  ceph_account: {},
  network: {},
  identity: {},
  stack: {},
  nova_compute: texts("host_name"),
  host: texts("host_name"),
  host_disk: texts("host_name", "device_name"),
  host_network_interface: texts("host_name", "device_name"),
  ipmi: {},
  ipmi_sensor: texts("node"),
  port: texts("controller"),
  switch: texts("controller"),
  switch_table: texts("controller", "switch"),
  switch_port: { ...texts("controller", "switch", "neutron_port_id"), ...optional("number", "port_number_on_switch") },
};

export const SHIPPED_TYPES = new Map<string, NewResourceType>(
  Object.entries(ATTRIBUTES).map(([name, attributes]) => [name, { name, attributes }]),
);

export const DEFAULT_POLICY = "ceilometer-low";

const METHODS = ["mean", "min", "max", "sum", "count"];

const DEFINITIONS = {
  low: [{ granularity: 5 * MINUTE, timespan: 30 * DAY }],
  high: [
    { granularity: SECOND, timespan: HOUR },
    { granularity: MINUTE, timespan: DAY },
    { granularity: HOUR, timespan: 365 * DAY },
  ],
};

export const SHIPPED_POLICIES: NewPolicy[] = Object.entries(DEFINITIONS).flatMap(([level, definition]) => [
  { name: `ceilometer-${level}`, definition, aggregationMethods: METHODS },
  { name: `ceilometer-${level}-rate`, definition, aggregationMethods: [...METHODS, "rate:mean"] },
]);
