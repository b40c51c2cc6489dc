// Nova can send each notification in two forms. The versioned one is translated, so that definitions know only one.
import { type Dict, getOwn, isDict, isNumber, setOwn, toJson, type Value } from "../expression/index.ts";
import { uuidOf } from "./ids.ts";
import type { Received } from "./message.ts";

const DATA = "nova_object.data";

/** The actions whose unversioned names differ. */
const OLD_ACTIONS = new Map([
  ["resize_prep", "resize.prep"],
  ["resize_finish", "finish_resize"],
  ["resize_confirm", "resize.confirm"],
  ["resize_revert", "resize.revert"],
  ["rebuild_scheduled", "rebuild.scheduled"],
  ["volume_attach.end", "volume.attach"],
  ["volume_detach.end", "volume.detach"],
  ["live_migration_pre", "live_migration.pre"],
  ["live_migration_post", "live_migration._post"],
  ["live_migration_post_dest", "live_migration.post.dest"],
  ["live_migration_rollback", "live_migration._rollback"],
  ["live_migration_rollback_dest", "live_migration.rollback.dest"],
  ["live_migration_abort", "live.migration.abort"],
  ["live_migration_force_complete", "live.migration.force.complete"],
]);

const NODE_METRICS = "compute.metrics.update";

function oldTypeOf(eventType: string): string | null {
  if (eventType === "metrics.update") return NODE_METRICS;
  const [, action, phase] = /^instance\.([^.]+)(.*)/.exec(eventType) ?? [];
  if (!action) return null;
  return `compute.instance.${OLD_ACTIONS.get(action + phase) ?? (OLD_ACTIONS.get(action) ?? action) + phase}`;
}

/** Replaces each of Nova's objects with its fields. */
function unwrap(value: Value): Value {
  if (Array.isArray(value)) return value.map(unwrap);
  const fields = getOwn(value, DATA) ?? value;
  if (!isDict(fields)) return fields;
  const plain: Dict = {};
  for (const key in fields) setOwn(plain, key, unwrap(fields[key]));
  return plain;
}

const dictOr = (value: Value | undefined): Dict => (isDict(value) ? value : {});

function oldInstance(instance: Dict): Dict {
  const {
    name = null,
    flavorid = null,
    vcpus = null,
    memory_mb = null,
    root_gb = null,
    ephemeral_gb = null,
  } = dictOr(instance.flavor);
  return {
    ...dictOr(instance.state_update),
    ...dictOr(instance.audit_period),
    ...instance,
    instance_id: instance.uuid ?? null,
    hostname: instance.host_name ?? null,
    state_description: instance.task_state ?? "",
    image_meta: { base_image_ref: instance.image_uuid ?? null },
    ...{ instance_type: name, instance_flavor_id: flavorid, vcpus, memory_mb, root_gb, ephemeral_gb },
    disk_gb: isNumber(root_gb) && isNumber(ephemeral_gb) ? Number(root_gb) + Number(ephemeral_gb) : null,
  };
}

/** The unversioned form gives percentages as fractions. */
function oldNodeMetrics(payload: Dict): Dict {
  const metrics = (Array.isArray(payload.metrics) ? payload.metrics : []).map(dictOr);
  const asFraction = ({ name, value }: Dict) =>
    String(name).endsWith(".percent") && isNumber(value) && { value: Number(value) / 100 };
  return { ...payload, metrics: metrics.map((metric) => ({ ...metric, ...asFraction(metric) })) };
}

/** The unversioned form of one of Nova's versioned notifications, or null for anything else. */
export function unversioned(notification: Received): Received | null {
  const event_type = isDict(getOwn(notification.payload, DATA)) && oldTypeOf(notification.event_type);
  if (!event_type) return null;
  const fields = dictOr(unwrap(notification.payload));
  const payload = event_type === NODE_METRICS ? oldNodeMetrics(fields) : oldInstance(fields);
  const changed = { event_type, payload, publisher_id: notification.publisher_id.replace(/^nova-([\w-]+):/, "$1.") };
  return { ...notification, ...changed, document: { ...notification.document, ...changed } };
}

/** Of an unversioned notification: what it shares with its versioned twin, whose id and time differ. Null if it has none. */
export function occasionOf({ event_type, payload, context }: Received): string | null {
  if (event_type !== NODE_METRICS && !event_type.startsWith("compute.instance.")) return null;
  const subject = getOwn(payload, "instance_id") ?? [getOwn(payload, "host"), getOwn(payload, "nodename")];
  return uuidOf(toJson([event_type, subject, context.request_id ?? null]));
}
