import type { Sample } from "../../pipeline/index.ts";
import type { Flavor } from "./instance.ts";
import type { DiskSizes } from "./virsh.ts";

/** A figure of `virsh domstats`, by its name within the domain or the device. */
export type Stat = (name: string) => number | undefined;

export interface Meter<From> extends Pick<Sample, "name" | "type" | "unit"> {
  read(from: From): number | undefined;
}

const meterOf =
  (type: Sample["type"]) =>
  <From>(name: string, unit: string, read: Meter<From>["read"]): Meter<From> => ({ name, type, unit, read });
const [gauge, cumulative, delta] = [meterOf("gauge"), meterOf("cumulative"), meterOf("delta")];

const named = (name: string) => (stat: Stat) => stat(name);
const mebibytes = (kibibytes: number | undefined) => (kibibytes === undefined ? undefined : kibibytes / 1024);

/** The vCPUs' own time if all of them report it. The process's also holds the emulator's. */
function cpuTime(stat: Stat): number | undefined {
  const times = [];
  for (let vcpu = 0; vcpu < (stat("vcpu.maximum") ?? 0); vcpu++) {
    const [time, wait] = [stat(`vcpu.${vcpu}.time`), stat(`vcpu.${vcpu}.wait`)];
    if (time !== undefined && wait !== undefined) times.push(time + wait);
  }
  return times.length === stat("vcpu.current") ? times.reduce((sum, time) => sum + time, 0) : stat("cpu.time");
}

function memoryUsed(stat: Stat): number | undefined {
  const [available, free] = [stat("balloon.available"), stat("balloon.usable") ?? stat("balloon.unused")];
  return available === undefined || free === undefined ? undefined : mebibytes(available - free);
}

export const POWER_STATE: Meter<Stat> = gauge("power.state", "state", named("state.state"));
export const CPU: Meter<Stat> = cumulative("cpu", "ns", cpuTime);

/** What an instance holds even when it is off. Nova's notifications give the same figures under these names. */
export const FLAVOR_METERS: Meter<Flavor>[] = [
  gauge("vcpus", "vcpu", (flavor) => flavor.vcpus),
  gauge("memory", "MB", (flavor) => flavor.ram),
  gauge("disk.root.size", "GB", (flavor) => flavor.disk),
  gauge("disk.ephemeral.size", "GB", (flavor) => flavor.ephemeral),
];

export const MEMORY_METERS: Meter<Stat>[] = [
  gauge("memory.usage", "MB", memoryUsed),
  gauge("memory.resident", "MB", (stat) => mebibytes(stat("balloon.rss"))),
  cumulative("memory.swap.in", "MB", (stat) => mebibytes(stat("balloon.swap_in"))),
  cumulative("memory.swap.out", "MB", (stat) => mebibytes(stat("balloon.swap_out"))),
];

/** A domain has these only if their events are switched on for it. */
export const PERF_METERS: Meter<Stat>[] = [
  gauge("perf.cpu.cycles", "", named("perf.cpu_cycles")),
  gauge("perf.instructions", "", named("perf.instructions")),
  gauge("perf.cache.references", "", named("perf.cache_references")),
  gauge("perf.cache.misses", "", named("perf.cache_misses")),
  gauge("memory.bandwidth.total", "B/s", named("perf.mbmt")),
  gauge("memory.bandwidth.local", "B/s", named("perf.mbml")),
  gauge("cpu_l3_cache", "B", named("perf.cmt")),
];

export const DISK_METERS: Meter<Stat>[] = [
  cumulative("disk.device.read.bytes", "B", named("rd.bytes")),
  cumulative("disk.device.read.requests", "request", named("rd.reqs")),
  cumulative("disk.device.read.latency", "ns", named("rd.times")),
  cumulative("disk.device.write.bytes", "B", named("wr.bytes")),
  cumulative("disk.device.write.requests", "request", named("wr.reqs")),
  cumulative("disk.device.write.latency", "ns", named("wr.times")),
];

export const DISK_SIZE_METERS: Meter<DiskSizes | undefined>[] = [
  // A CD-ROM's capacity can be less than its file.
  gauge("disk.device.capacity", "B", (sizes) => sizes && Math.max(sizes.capacity, sizes.physical)),
  gauge("disk.device.allocation", "B", (sizes) => sizes?.allocation),
  gauge("disk.device.usage", "B", (sizes) => sizes?.physical),
];

export const INTERFACE_METERS: Meter<Stat>[] = [
  cumulative("network.incoming.bytes", "B", named("rx.bytes")),
  cumulative("network.incoming.packets", "packet", named("rx.pkts")),
  cumulative("network.incoming.packets.drop", "packet", named("rx.drop")),
  cumulative("network.incoming.packets.error", "packet", named("rx.errs")),
  cumulative("network.outgoing.bytes", "B", named("tx.bytes")),
  cumulative("network.outgoing.packets", "packet", named("tx.pkts")),
  cumulative("network.outgoing.packets.drop", "packet", named("tx.drop")),
  cumulative("network.outgoing.packets.error", "packet", named("tx.errs")),
];

/** These read a counter. Their samples hold its growth since the last poll. */
export const INTERFACE_DELTA_METERS: Meter<Stat>[] = [
  delta("network.incoming.bytes.delta", "B", named("rx.bytes")),
  delta("network.outgoing.bytes.delta", "B", named("tx.bytes")),
];

export const METER_NAMES = [
  [POWER_STATE, CPU],
  FLAVOR_METERS,
  MEMORY_METERS,
  PERF_METERS,
  DISK_METERS,
  DISK_SIZE_METERS,
  INTERFACE_METERS,
  INTERFACE_DELTA_METERS,
].flatMap((meters) => meters.map(({ name }) => name));
