// The meter definitions that Orzo ships. Names and units are Ceilometer's, which rating rules and dashboards know.
import type { MeterSpec } from "../meters.ts";

/** Fields of the payload, by the names that they get. */
const fromPayload = <Name extends string>(fields: Record<Name, string>) =>
  Object.fromEntries(Object.entries(fields).map(([name, path]) => [name, `$.payload.${path}`])) as Record<Name, string>;

const sameNames = (...names: string[]) => fromPayload(Object.fromEntries(names.map((name) => [name, name])));

const gauge = (name: string, unit: string, field: string) => ({
  name,
  unit,
  type: "gauge",
  ...fromPayload({ volume: field }),
});
const delta = (name: string, unit: string, field: string) => ({ ...gauge(name, unit, field), type: "delta" });
const one = (name: string, unit: string, type: string) => ({ name, unit, type, volume: 1 });
const secondsBetween = (from: string, to: string) => ({
  fields: [`$.payload.${from}`, `$.payload.${to}`],
  plugin: "timedelta",
});

const owned = (id: string) =>
  fromPayload({ resource_id: id, project_id: "(tenant_id|project_id)", user_id: "user_id" });

const ORIGIN = { host: "$.publisher_id", event_type: "$.event_type" };

const INSTANCE = {
  // Until it is built an instance uses nothing, and updates repeat what the action's own notifications say.
  event_type: "compute\\.instance\\.(?!create\\.start|update)",
  ...owned("instance_id"),
  user_metadata: "$.payload.metadata",
  metadata: {
    ...fromPayload({
      flavor_id: "instance_flavor_id",
      flavor_name: "instance_type",
      image_ref: "image_meta.base_image_ref",
    }),
    ...sameNames("display_name", "host", "availability_zone", "created_at", "launched_at", "deleted_at"),
  },
};

const IMAGE = {
  event_type: "image\\.(upload|update|delete)",
  ...fromPayload({ resource_id: "id", project_id: "owner" }),
};
const IMAGE_SENT = { event_type: "image\\.send", resource_id: "$.payload.image_id" };
const IMAGE_RECEIVER = fromPayload({ project_id: "receiver_tenant_id", user_id: "receiver_user_id" });

const VOLUME = {
  event_type: "volume\\.(exists|retype|create|delete|resize|attach|detach|update|manage)",
  ...owned("volume_id"),
  metadata: {
    ...sameNames("display_name", "volume_type"),
    ...fromPayload({
      image_id: "glance_metadata[?key = image_id].value",
      instance_id: "volume_attachment[0].(server_id|instance_uuid)",
    }),
  },
};

const SNAPSHOT = {
  event_type: "snapshot\\.(exists|create|delete|update|manage)",
  ...owned("snapshot_id"),
  metadata: sameNames("display_name"),
};

const capacities = (prefix: string, event: string, metadata?: Record<string, string>): MeterSpec[] =>
  ["total", "free", "allocated", "provisioned", "virtual_free"].map((field) => ({
    ...gauge(`${prefix}.capacity.${field}`, "GB", field),
    event_type: `capacity\\.${event}`,
    resource_id: "$.payload.name_to_id",
    metadata,
  }));

/** One of the readings of a compute node's CPU monitor. Its "percent" is a fraction. */
function nodeReading(name: string, unit: string, type = "gauge"): MeterSpec {
  const reading = `$.payload.metrics[?name = '${name}']`;
  return {
    name: `compute.node.${name}`,
    event_type: "compute\\.metrics\\.update",
    type,
    unit,
    volume: `${reading}.value${unit === "percent" ? " * 100" : ""}`,
    timestamp: `${reading}.timestamp`,
    resource_id: "$.payload.host + '_' + $.payload.nodename",
    metadata: { ...ORIGIN, source: `${reading}.source` },
  };
}

const CPU_MODES = ["user", "kernel", "idle", "iowait"];

const audited = (name: string, id: string): MeterSpec => ({
  name,
  event_type: name,
  type: "cumulative",
  unit: "s",
  volume: secondsBetween("audit_period_beginning", "audit_period_ending"),
  ...owned(id),
});

export const SHIPPED_METERS: MeterSpec[] = [
  { ...INSTANCE, ...gauge("vcpus", "vcpu", "vcpus") },
  { ...INSTANCE, ...gauge("memory", "MB", "memory_mb") },
  { ...INSTANCE, ...gauge("disk.root.size", "GB", "root_gb") },
  { ...INSTANCE, ...gauge("disk.ephemeral.size", "GB", "ephemeral_gb") },
  {
    ...INSTANCE,
    name: "compute.instance.booting.time",
    event_type: "compute\\.instance\\.create\\.end",
    type: "gauge",
    unit: "sec",
    volume: secondsBetween("created_at", "launched_at"),
  },
  nodeReading("cpu.frequency", "MHz"),
  nodeReading("cpu.percent", "percent"),
  ...CPU_MODES.map((mode) => nodeReading(`cpu.${mode}.percent`, "percent")),
  ...CPU_MODES.map((mode) => nodeReading(`cpu.${mode}.time`, "ns", "cumulative")),

  { ...IMAGE, ...gauge("image.size", "B", "size") },
  { ...IMAGE_SENT, ...delta("image.download", "B", "bytes_sent"), ...IMAGE_RECEIVER },
  { ...IMAGE_SENT, ...delta("image.serve", "B", "bytes_sent"), project_id: "$.payload.owner_id" },

  { ...VOLUME, ...gauge("volume.size", "GB", "size") },
  { ...SNAPSHOT, ...gauge("snapshot.size", "GB", "volume_size") },
  {
    ...SNAPSHOT,
    ...gauge("backup.size", "GB", "size"),
    ...owned("backup_id"),
    event_type: "backup\\.(exists|create|delete|restore)",
  },
  ...capacities("volume.provider", "backend"),
  ...capacities("volume.provider.pool", "pool", { provider: "$.payload.name_to_id.`split(#, 0, 1)`" }),
  {
    ...gauge("manila.share.size", "GB", "size"),
    event_type: "share\\.(create|delete|extend|shrink)",
    ...owned("share_id"),
    metadata: { ...sameNames("name", "host", "status", "availability_zone"), protocol: "$.payload.proto" },
  },

  { ...delta("bandwidth", "B", "bytes"), event_type: "l3\\.meter", ...owned("label_id") },
  {
    event_type: "objectstore\\.http\\.request",
    type: "delta",
    lookup: ["name", "unit", "volume"],
    ...fromPayload({
      name: "measurements[*].metric.name",
      unit: "measurements[*].metric.unit",
      volume: "measurements[*].result",
    }),
    ...fromPayload({ resource_id: "target.id", project_id: "initiator.project_id", user_id: "initiator.id" }),
  },
  {
    event_type: "magnum\\.bay\\.metrics",
    type: "gauge",
    lookup: ["name", "unit", "volume"],
    ...fromPayload({ name: "metrics[*].name", unit: "metrics[*].unit", volume: "metrics[*].value" }),
    ...owned("resource_id"),
  },
  {
    ...one("'identity.authenticate.' + $.payload.outcome", "user", "delta"),
    event_type: "identity\\.authenticate",
    ...fromPayload({ resource_id: "initiator.id", user_id: "initiator.id" }),
  },
  audited("dns.domain.exists", "id"),
  audited("trove.instance.exists", "instance_id"),
];

/** Ceilometer has these in its code, so they stay on beside its own meters.yaml. */
export const HTTP_METERS: MeterSpec[] = ["request", "response"].map((unit) => ({
  ...one(`http.${unit}`, unit, "delta"),
  event_type: `http\\.${unit}$`,
  ...fromPayload({
    resource_id: "request.HTTP_X_SERVICE_NAME",
    project_id: "request.HTTP_X_PROJECT_ID",
    user_id: "request.HTTP_X_USER_ID",
  }),
  // Not the whole payload, which has the request's headers.
  metadata: {
    ...ORIGIN,
    ...fromPayload({ method: "request.REQUEST_METHOD", path: "request.PATH_INFO", status: "response.status" }),
  },
}));

/** A meter for each action, which counts it once, at its end. */
const actions = (name: string, unit: string, event: string, verbs: string, source: Pick<MeterSpec, "resource_id">) =>
  verbs.split(" ").map((verb) => ({
    ...source,
    ...one(`${name}.${verb}`, unit, "delta"),
    event_type: `${event}\\.${verb}(\\.end)?$`,
  }));

function networking(kind: string, name = kind, unit = kind): MeterSpec[] {
  const source = {
    ...fromPayload({ resource_id: `${kind}.id`, project_id: `${kind}.(tenant_id|project_id)` }),
    user_id: "$.ctxt.user_id",
  };
  return [
    { ...source, ...one(name, unit, "gauge"), event_type: `${kind}\\.(create\\.end|update\\.end|exists)` },
    ...actions(name, unit, kind, "create update", source),
  ];
}

/** Their volume is always 1: they say that something was there or happened, as events do. */
export const EXISTENCE_METERS: MeterSpec[] = [
  { ...INSTANCE, ...one("instance", "instance", "gauge") },
  {
    ...one("instance.scheduled", "instance", "delta"),
    event_type: "scheduler\\.(run_instance\\.scheduled|select_destinations(\\.end)?$)",
    ...fromPayload({
      resource_id: "(instance_id|(request_spec.instance_properties.uuid))",
      project_id: "request_spec.instance_properties.project_id",
      user_id: "request_spec.instance_properties.user_id",
    }),
    metadata: { host: "$.payload.weighted_host.host", event_type: "$.event_type" },
  },
  { ...IMAGE, ...one("image", "image", "gauge") },
  ...actions("image", "image", "image", "upload update delete", IMAGE),
  { ...VOLUME, ...one("volume", "volume", "gauge") },
  ...actions("volume", "volume", "volume", "create delete update resize attach detach", VOLUME),
  { ...SNAPSHOT, ...one("snapshot", "snapshot", "gauge") },
  ...actions("snapshot", "snapshot", "snapshot", "create delete update", SNAPSHOT),
  ...["network", "subnet", "port", "router"].flatMap((kind) => networking(kind)),
  ...networking("floatingip", "ip.floating", "ip"),
  ...actions("stack", "stack", "orchestration\\.stack", "create update delete resume suspend", owned("stack_identity")),
  ...["request", "response"].map((unit) => ({
    ...one(`audit.http.${unit}`, unit, "delta"),
    event_type: `audit\\.http\\.${unit}`,
    ...fromPayload({ resource_id: "target.id", project_id: "initiator.project_id", user_id: "initiator.id" }),
  })),
];
