import type { MetricKind } from "./metric.ts";

/** Every name made of one part from each list, joined by dots. */
const names = (...parts: string[][]): string[] =>
  parts.reduce((heads, tails) => heads.flatMap((head) => tails.map((tail) => `${head}.${tail}`)));

const DISKS = ["disk", "disk.device"];
const DIRECTIONS = ["incoming", "outgoing"];
const PORTS = ["port", "switch.port"];
const CAPACITIES = ["total", "free", "allocated", "provisioned", "virtual_free"];
const OBJECT_STORES = ["storage", "radosgw"];

const METERS: Record<MetricKind, string[]> = {
  cumulative: [
    "cpu",
    ...names(DISKS, ["read", "write"], ["bytes", "requests"]),
    ...names(["disk.device"], ["read", "write"], ["latency"]),
    ...names(["network"], DIRECTIONS, ["bytes", "packets", "packets.drop", "packets.error"]),
    ...names(["memory.swap"], ["in", "out"]),
    ...names(["compute.node.cpu"], ["kernel", "idle", "user", "iowait"], ["time"]),
    ...names(["hardware.network"], ["incoming.bytes", "outgoing.bytes", "outgoing.errors"]),
    ...names(["hardware.network.ip"], DIRECTIONS, ["datagrams"]),
    ...names(["hardware.system_stats.io"], DIRECTIONS, ["blocks"]),
    ...names(PORTS, ["receive", "transmit"], ["bytes", "packets", "drops", "errors"]),
    ...names(["switch.port"], ["collision.count", "receive.crc_error", "receive.frame_error", "receive.overrun_error"]),
    ...names(["switch.flow"], ["bytes", "packets"]),
    ...names(["dns.domain", "trove.instance"], ["exists"]),
  ],
  delta: [
    ...["cpu.delta", "bandwidth", "storage.api.request"],
    ...names(["image"], ["download", "serve"]),
    ...names(["network"], DIRECTIONS, ["bytes.delta", "packets.delta"]),
    ...names(["storage.objects"], DIRECTIONS, ["bytes"]),
    ...names(["identity.authenticate"], ["success", "pending", "failure"]),
  ],
  gauge: [
    ...["instance", "vcpus", "cpu_util", "cpu_l3_cache", "memory", "ip.floating", "compute.instance.booting.time"],
    ...names(["memory"], ["usage", "resident", "bandwidth.total", "bandwidth.local"]),
    ...names(["disk.root", "disk.ephemeral", "image", "volume", "snapshot", "backup"], ["size"]),
    ...names(["volume.snapshot", "volume.backup"], ["size"]),
    ...names(DISKS, ["capacity", "allocation", "usage", "latency", "iops"]),
    ...names(DISKS, ["read", "write"], ["bytes", "requests"], ["rate"]),
    ...names(["network"], DIRECTIONS, ["bytes", "packets"], ["rate"]),
    ...names(OBJECT_STORES, ["objects", "objects.size", "objects.containers"]),
    ...names(OBJECT_STORES, ["containers.objects", "containers.objects.size"]),
    ...names(["compute.node.cpu"], ["frequency", "percent"]),
    ...names(["compute.node.cpu"], ["kernel", "idle", "user", "iowait"], ["percent"]),
    ...names(["hardware.cpu"], ["util", "load.1min", "load.5min", "load.15min"]),
    ...names(["hardware.memory"], ["total", "used", "buffer", "cached", "swap.total", "swap.avail"]),
    ...names(["hardware.disk.size"], ["total", "used"]),
    ...names(["hardware.ipmi"], ["fan", "temperature", "current", "voltage", "power"]),
    ...names(["hardware.ipmi.node"], ["power", "temperature", "outlet_temperature", "airflow"]),
    ...names(["hardware.ipmi.node"], ["cups", "cpu_util", "mem_util", "io_util"]),
    ...names(["perf"], ["cpu.cycles", "instructions", "cache.references", "cache.misses"]),
    ...names(["volume.provider", "volume.provider.pool"], ["capacity"], CAPACITIES),
    ...names(["network.services"], ["firewall", "firewall.policy", "vpn", "vpn.connections"]),
    ...[...PORTS, ...names(PORTS, ["uptime"]), "switch", "switch.ports", "switch.flow", "switch.table"],
    ...names(["switch.flow"], ["duration_seconds", "duration_nanoseconds"]),
    ...names(["switch.table"], ["active.entries", "lookup.packets", "matched.packets"]),
    ...["manila.share.size", "radosgw.api.request"],
  ],
};

const KIND_BY_NAME = new Map(
  Object.entries(METERS).flatMap(([kind, meters]) => meters.map((name) => [name, kind as MetricKind])),
);

/** The kind of Ceilometer's meter of this name, since Ceilometer doesn't send it; null for any other name. */
export const defaultKindOf = (name: string | null): MetricKind | null => KIND_BY_NAME.get(name ?? "") ?? null;
