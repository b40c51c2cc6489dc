// Notifications in the shapes that OpenStack's services send, and a converter to try them on.
import { randomUUID } from "node:crypto";
import { toJson } from "../src/expression/index.ts";
import { Converter, Definitions, previewText } from "../src/notifications/index.ts";

export const TOKEN = "gAAAAAB-not-to-be-seen";
export const VM = "7f2c3f0e-5b1a-4c55-9d0e-0a1b2c3d4e5f";

export const message = (event_type, payload, more = {}) => ({
  message_id: randomUUID(),
  event_type,
  publisher_id: "compute.node-1",
  priority: "INFO",
  timestamp: "2024-05-01 10:00:00.250000",
  payload,
  _context_request_id: "req-1",
  _context_user_id: "caller",
  _context_project_id: "callers-project",
  _context_auth_token: TOKEN,
  ...more,
});

export const instance = (more = {}) => ({
  ...{ instance_id: VM, tenant_id: "p1", user_id: "u1", display_name: "wéb-1", host: "node-1", state: "active" },
  ...{ instance_type: "small", instance_type_id: 7, instance_flavor_id: "gp-small", availability_zone: "nova" },
  ...{ vcpus: 2, memory_mb: 2048, root_gb: 20, ephemeral_gb: 0, disk_gb: 20 },
  ...{ created_at: "2024-05-01 09:59:48+00:00", launched_at: "2024-05-01T09:59:59.500000", deleted_at: "" },
  image_meta: { base_image_ref: "img-1", org_openstack: "x", "org.openstack__1__os_distro": "org.debian" },
  metadata: { "metering.server_group": "web", "metering.a.b": "c", colour: "red" },
  ...more,
});

export const novaObject = (name, data) => ({
  "nova_object.name": name,
  "nova_object.namespace": "nova",
  "nova_object.version": "1.0",
  "nova_object.data": data,
});

export const versionedInstance = (more = {}) =>
  novaObject("InstanceActionPayload", {
    ...{ uuid: VM, tenant_id: "p1", user_id: "u1", display_name: "wéb-1", host: "node-1", state: "active" },
    ...{ created_at: "2024-05-01T09:59:48Z", launched_at: "2024-05-01T09:59:59.5Z", deleted_at: null },
    ...{ availability_zone: "nova", image_uuid: "img-1", metadata: instance().metadata },
    flavor: novaObject("FlavorPayload", {
      flavorid: "gp-small",
      name: "small",
      vcpus: 2,
      memory_mb: 2048,
      root_gb: 20,
      ephemeral_gb: 0,
    }),
    ...more,
  });

const owner = { tenant_id: "p1", user_id: "u1" };
const volume = {
  ...owner,
  volume_id: "v1",
  size: 10,
  display_name: "data",
  volume_type: "ssd",
  status: "in-use",
  created_at: "2024-05-01T09:00:00+00:00",
};
const attached = {
  volume_attachment: [{ server_id: VM }],
  glance_metadata: [
    { key: "min_ram", value: "0" },
    { key: "image_id", value: "img-1" },
  ],
};
const image = {
  id: "img-1",
  owner: "p1",
  size: 12345678901,
  name: "debian",
  disk_format: "qcow2",
  container_format: "bare",
  deleted_at: null,
};
const capacity = {
  name_to_id: "host@lvm#pool",
  total: 100.5,
  free: 40,
  allocated: 50,
  provisioned: 60,
  virtual_free: 1.5,
};
const period = { audit_period_beginning: "2024-05-01T09:00:00", audit_period_ending: "2024-05-01T10:00:00" };
const cadf = {
  id: "c1",
  eventTime: "2024-05-01T10:00:00.1+0000",
  outcome: "success",
  initiator: { id: "u1", project_id: "p1" },
  target: { id: "t1" },
};
const request = { request: { HTTP_X_SERVICE_NAME: "nova", HTTP_X_PROJECT_ID: "p1", HTTP_X_USER_ID: "u1" } };
const scheduled = {
  request_spec: { instance_properties: { uuid: VM, project_id: "p1" } },
  weighted_host: { host: "node-1" },
};

const each = (prefix, endings, payload) => endings.split(" ").map((ending) => [prefix + ending, payload]);

/** A payload for each kind of event that Orzo's definitions cover. */
export const CLOUD = Object.fromEntries([
  ...each(
    "compute.instance.",
    "create.start create.end update exists finish_resize.end delete.start delete.end",
    instance(),
  ),
  ...each("scheduler.", "run_instance.scheduled select_destinations select_destinations.end", scheduled),
  ...each("image.", "update upload delete", image),
  [
    "image.send",
    { image_id: "img-1", owner_id: "p1", receiver_tenant_id: "p2", receiver_user_id: "u2", bytes_sent: 42 },
  ],
  ...["floatingip", "network", "port", "router", "subnet"].flatMap((kind) =>
    each(`${kind}.`, "create.end update.end exists delete.end", {
      [kind]: { id: `${kind}-1`, tenant_id: "p1", name: "n" },
    }),
  ),
  ["l3.meter", { tenant_id: "p1", label_id: "label-1", bytes: 1500, pkts: 3 }],
  ...each("orchestration.stack.", "create.end update.end delete.end resume.end suspend.end", {
    ...owner,
    stack_identity: "s1",
  }),
  ...each("volume.", "exists create.end delete.end update.end resize.end attach.end detach.end", {
    ...volume,
    ...attached,
  }),
  ...each("snapshot.", "exists create.end delete.end update.end", {
    ...volume,
    snapshot_id: "snap-1",
    volume_size: 10,
  }),
  ["backup.create.end", { ...volume, backup_id: "b1" }],
  ...each("capacity.", "pool backend", capacity),
  ["share.create.end", { share_id: "sh1", project_id: "p1", user_id: "u1", size: 5, name: "nfs", proto: "NFS" }],
  [
    "objectstore.http.request",
    { ...cadf, measurements: [{ result: 9, metric: { name: "storage.objects.incoming.bytes", unit: "B" } }] },
  ],
  [
    "magnum.bay.metrics.update",
    { resource_id: "bay", project_id: "p1", user_id: "u1", metrics: [{ name: "memory_util", unit: "%", value: 12.5 }] },
  ],
  ...each("audit.http.", "request response", cadf),
  ...each("http.", "request response", request),
  ["dns.domain.exists", { ...period, tenant_id: "p1", id: "zone-1" }],
  ["trove.instance.exists", { ...period, ...owner, instance_id: "db-1" }],
  [
    "hardware.ipmi.metrics.update",
    {
      ...{ node_uuid: "n1", timestamp: "2024-05-01T09:59:00", event_type: "hardware.ipmi.metrics.update" },
      payload: {
        Fan: {
          a: { "Sensor ID": "Fan 1 (0x40)", "Sensor Reading": "3400 (+/- 0) RPM" },
          b: { "Sensor ID": "Fan 2", "Sensor Reading": "Disabled" },
        },
      },
    },
  ],
]);

const quiet = { debug() {}, info() {}, warn() {}, error() {} };

/** With Orzo's own definitions, unless `sources` says otherwise. */
export function converterWith(sources = {}, options = {}) {
  const defaults = { meterPaths: [], eventPaths: [], shippedMeters: true, shippedEvents: true, handlers: [] };
  return new Converter(
    new Definitions({ ...defaults, existenceMeters: false, dropUnmatched: false, ...sources }, quiet),
    {
      reservedMetadata: { prefixes: ["metering."], keys: [], maxLength: 256 },
      ...{ storeRaw: [], telemetrySecret: "", ...options },
    },
  );
}

export const preview = (converter, sent) =>
  previewText(converter, typeof sent === "string" ? sent : toJson(sent), 0)[0];

export const traitsOf = ({ events: [event] }) =>
  Object.fromEntries(event.traits.map(({ name, value }) => [name, value]));

export const volumesOf = ({ samples }) => Object.fromEntries(samples.map(({ name, volume }) => [name, volume]));
