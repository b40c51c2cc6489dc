import { createHash } from "node:crypto";
import type { Instance } from "./instance.ts";

export const SHUT_OFF = 5;

/** Nova's words for each of libvirt's states, in the order of their numbers. */
const STATES = [
  { state: "pending", status: "building" },
  { state: "running", status: "active" },
  { state: "running", status: "active" },
  { state: "paused", status: "paused" },
  { state: "shutdown", status: "stopped" },
  { state: "shutdown", status: "stopped" },
  { state: "crashed", status: "error" },
  { state: "suspended", status: "suspended" },
];

/** Ceilometer's fields, with those that it leaves empty when it reads libvirt. */
export function metadataOf(instance: Instance, domainState: number, host: string): Record<string, unknown> {
  const { flavor, imageId } = instance;
  return {
    display_name: instance.displayName,
    name: instance.domainName,
    instance_id: instance.id,
    instance_type: flavor.name,
    // Nova's `hostId`, which hides the host's name from the project.
    host: createHash("sha224").update(`${instance.projectId}${host}`).digest("hex"),
    instance_host: host,
    flavor,
    ...(STATES[domainState] ?? STATES[0]),
    task_state: "",
    image: imageId === null ? null : { id: imageId },
    image_ref: imageId,
    image_ref_url: null,
    architecture: instance.architecture,
    os_type: instance.osType,
    vcpus: flavor.vcpus,
    memory_mb: flavor.ram,
    disk_gb: flavor.disk,
    ephemeral_gb: flavor.ephemeral,
    root_gb: flavor.disk - flavor.ephemeral,
  };
}
