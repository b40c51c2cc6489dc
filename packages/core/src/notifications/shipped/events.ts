// The event definitions that Orzo ships. Of those that match a notification, the last one counts.
import type { EventSpec, TraitSpec } from "../events.ts";

type Traits = Record<string, TraitSpec>;

/** Traits named as the payload's fields that they come from. */
const copied = (type: "text" | "int" | "datetime", names: string): Traits =>
  Object.fromEntries(names.split(" ").map((name) => [name, { type, fields: `payload.${name}` }]));

const texts = (names: string) => copied("text", names);
const ints = (names: string) => copied("int", names);
const times = (names: string) => copied("datetime", names);

/** As `texts`, for nested fields: `target.id` gives the trait `target_id`. */
const nested = (paths: string): Traits =>
  Object.fromEntries(paths.split(" ").map((path) => [path.replaceAll(".", "_"), `payload.${path}`]));

const AUDIT_PERIOD = times("audit_period_beginning audit_period_ending");

const INSTANCE: Traits = {
  resource_id: "payload.instance_id",
  service: "publisher_id.`split(., 0, 1)`",
  // The publisher may be the API's or the conductor's host.
  host: "payload.host",
  image_ref: "payload.image_meta.base_image_ref",
  server_group: "payload.metadata.'metering.server_group'",
  ...Object.fromEntries(
    ["architecture", "os_version", "os_distro"].map((name) => [
      name.replace(/^(os_)?/, "os_"),
      `payload.image_meta.'org.openstack__1__${name}'`,
    ]),
  ),
  ...texts("instance_id display_name cell_name availability_zone state old_state"),
  ...texts("instance_type instance_type_id instance_flavor_id"),
  ...ints("vcpus memory_mb disk_gb root_gb ephemeral_gb"),
  ...times("created_at launched_at deleted_at"),
  ...AUDIT_PERIOD,
};

const BLOCK_STORAGE: Traits = { ...texts("display_name status availability_zone"), ...times("created_at") };

const CADF: Traits = {
  project_id: "payload.initiator.project_id",
  user_id: "payload.initiator.id",
  reason_code: "payload.reason.reasonCode",
  ...texts("id typeURI eventType action outcome requestPath"),
  ...nested("initiator.id initiator.typeURI initiator.name initiator.host.address initiator.host.agent"),
  ...nested("target.id target.typeURI target.name observer.id observer.typeURI"),
  ...times("eventTime"),
};

const NETWORKING = `network subnet port router floatingip security_group firewall firewall_policy firewall_rule
  vpnservice ipsecpolicy ikepolicy ipsec_site_connection`.split(/\s+/);

/** A resource comes under its kind's name. Older releases announce a deletion with the id alone. */
const networking = (kind: string): EventSpec => ({
  event_type: `${kind}.*`,
  traits: {
    resource_id: [`payload.${kind}.id`, `payload.${kind}_id`, "payload.id"],
    name: `payload.${kind}.name`,
    project_id: [`payload.${kind}.(project_id|tenant_id)`, "ctxt.(project_id|tenant_id)"],
  },
});

export const SHIPPED_EVENTS: EventSpec[] = [
  { event_type: "compute.instance.*", traits: INSTANCE },
  {
    event_type: ["scheduler.run_instance.*", "scheduler.select_destinations*"],
    traits: {
      instance_id: ["payload.instance_id", "payload.request_spec.instance_properties.uuid"],
      instance_type: "payload.request_spec.instance_type.name",
      host: "payload.weighted_host.host",
      num_instances: { type: "int", fields: "payload.request_spec.num_instances" },
    },
  },
  { event_type: "hardware.ipmi.*", traits: { node: "payload.node_uuid", instance_id: "payload.instance_uuid" } },
  {
    event_type: "volume.*",
    traits: {
      ...BLOCK_STORAGE,
      resource_id: "payload.volume_id",
      type: "payload.volume_type",
      image_id: "payload.glance_metadata[?key = image_id].value",
      instance_id: "payload.volume_attachment[0].(server_id|instance_uuid)",
      ...texts("host replication_status"),
      ...ints("size"),
    },
  },
  { event_type: "snapshot.*", traits: { ...BLOCK_STORAGE, resource_id: "payload.snapshot_id", ...texts("volume_id") } },
  { event_type: "backup.*", traits: { ...BLOCK_STORAGE, resource_id: "payload.backup_id", ...texts("volume_id") } },
  {
    event_type: "share.*",
    traits: {
      resource_id: "payload.share_id",
      project_id: "payload.(project_id|tenant_id)",
      ...texts("share_id snapshot_id share_group_id name description host status availability_zone proto is_public"),
      ...ints("size"),
      ...times("created_at"),
    },
  },
  {
    event_type: ["image.create", "image.update", "image.upload", "image.activate", "image.delete"],
    traits: {
      resource_id: "payload.id",
      project_id: "payload.owner",
      ...texts("name status container_format disk_format"),
      ...ints("size"),
      ...times("created_at deleted_at"),
    },
  },
  {
    event_type: "image.send",
    traits: {
      receiver_project: "payload.receiver_tenant_id",
      receiver_user: "payload.receiver_user_id",
      ...texts("image_id destination_ip"),
      ...ints("bytes_sent"),
    },
  },
  ...NETWORKING.map(networking),
  { event_type: "l3.meter", traits: { resource_id: "payload.label_id", ...ints("bytes pkts") } },
  {
    event_type: "orchestration.stack.*",
    traits: {
      resource_id: "payload.stack_identity",
      name: "payload.(stack_name|name)",
      user_id: "ctxt.(trustor_user_id|user_id)",
      ...texts("state state_reason"),
    },
  },
  {
    event_type: "identity.*",
    traits: { ...CADF, resource_id: "payload.resource_info", ...texts("role user group project domain") },
  },
  { event_type: ["audit.http.*", "magnum.cluster.*"], traits: CADF },
  {
    event_type: ["http.request", "http.response"],
    traits: {
      project_id: "payload.request.HTTP_X_PROJECT_ID",
      user_id: "payload.request.HTTP_X_USER_ID",
      target_name: "payload.request.HTTP_X_SERVICE_NAME",
      action: "payload.request.REQUEST_METHOD",
      requestPath: "payload.request.PATH_INFO",
      reason_code: "payload.response.status.`split( , 0, 1)`",
    },
  },
  {
    event_type: "objectstore.http.request",
    traits: {
      ...CADF,
      ...nested("initiator.project_id target.action target.metadata.path target.metadata.version"),
      ...nested("target.metadata.container target.metadata.object"),
    },
  },
  {
    event_type: ["dns.domain.*", "dns.zone.*"],
    traits: { resource_id: "payload.id", ...texts("name status action serial"), ...AUDIT_PERIOD },
  },
  {
    event_type: "trove.instance.*",
    traits: {
      resource_id: "payload.instance_id",
      ...texts("instance_name instance_type instance_type_id nova_instance_id service_id state region"),
      ...ints("instance_size volume_size"),
      ...times("created_at launched_at deleted_at"),
      ...AUDIT_PERIOD,
    },
  },
  {
    event_type: "alarm.*",
    traits: { id: "payload.alarm_id", ...texts("project_id on_behalf_of severity detail type") },
  },
];
