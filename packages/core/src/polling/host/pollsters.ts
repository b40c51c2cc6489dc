import { open, readFile, statfs } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { groupBy, type Micros, messageOf } from "../../base/index.ts";
import type { Sample } from "../../pipeline/index.ts";
import type { Plugin } from "../../plugins/index.ts";
import type { Poll, Pollster } from "../pollster.ts";
import * as proc from "./proc.ts";

export interface Host {
  name: string;
  /** Where /proc is mounted. */
  proc: string;
}

interface Reading {
  name: string;
  type: Sample["type"];
  unit: string;
  volume: number;
  /** A disk, mount point or interface; without one, the reading is of the host itself. */
  device?: { kind: "disk" | "interface"; name: string };
}

type Reader = (host: Host, poll: Poll) => Promise<Reading[]>;

const gauge = (name: string, unit: string, volume: number): Reading => ({ name, type: "gauge", unit, volume });
const counter = (name: string, unit: string, volume: number): Reading => ({ name, type: "cumulative", unit, volume });

const onDevice = (kind: "disk" | "interface", name: string, readings: Reading[]): Reading[] =>
  readings.map((reading) => ({ ...reading, device: { kind, name } }));

const read = (host: Host, file: string): Promise<string> => readFile(join(host.proc, file), "utf8");

/** The kernel counts in hundredths of a second, so a shorter window would be mostly rounding. */
const MIN_CPU_WINDOW_MS = 500;
const NANOSECONDS_PER_TICK = 1e7;

function cpuReader(): Reader {
  let previous: { times: proc.CpuTimes; at: number } | undefined;
  return async (host, { signal, skip }) => {
    const take = async () => ({ times: proc.parseCpuTimes(await read(host, "stat")), at: performance.now() });
    // The first poll takes two readings, so that there is a utilisation from the start.
    const before = previous ?? (await take());
    const remaining = before.at + MIN_CPU_WINDOW_MS - performance.now();
    if (remaining > 0) await sleep(remaining, undefined, { signal });
    previous = await take();

    const { times } = previous;
    const readings = [counter("host.cpu.time", "ns", times.busy * NANOSECONDS_PER_TICK)];
    const busy = times.busy - before.times.busy;
    // Time in iowait can go backwards.
    const total = busy + Math.max(0, times.idle - before.times.idle);
    if (busy >= 0 && total > 0) readings.push(gauge("host.cpu.util", "%", Math.round((10_000 * busy) / total) / 100));
    else skip("CPU counters did not advance", JSON.stringify({ before: before.times, after: times }));
    return readings;
  };
}

const readMemory: Reader = async (host) => {
  const memory = proc.parseMemory(await read(host, "meminfo"));
  return [
    gauge("host.memory.total", "B", memory.total),
    gauge("host.memory.used", "B", memory.used),
    gauge("host.memory.swap.total", "B", memory.swapTotal),
    gauge("host.memory.swap.used", "B", memory.swapUsed),
  ];
};

const readLoad: Reader = async (host) => {
  const averages = proc.parseLoad(await read(host, "loadavg"));
  return [1, 5, 15].map((minutes, index) => gauge(`host.load.${minutes}min`, "process", averages[index]));
};

/** Devices in memory or on files, and partitions, whose I/O their disk counts too. */
const NOT_A_DISK = /^(loop|z?ram|fd|sr)\d|^(s|h|v|xv)d[a-z]+\d+$|\dp\d+$/;

const readDiskIo: Reader = async (host) =>
  proc
    .parseDiskStats(await read(host, "diskstats"))
    .filter((disk) => !NOT_A_DISK.test(disk.device) && disk.reads + disk.writes > 0)
    .flatMap((disk) =>
      onDevice("disk", disk.device, [
        counter("host.disk.read.bytes", "B", disk.bytesRead),
        counter("host.disk.read.requests", "request", disk.reads),
        counter("host.disk.write.bytes", "B", disk.bytesWritten),
        counter("host.disk.write.requests", "request", disk.writes),
      ]),
    );

/** Network file systems are left out: asking a dead one for its size can block for ever. */
const isLocal = ({ source, path, type }: { source: string; path: string; type: string }): boolean =>
  type === "zfs" || (path === "/" && type === "overlay") || /^\/dev\/(?!loop)/.test(source);

const readDiskSpace: Reader = async (host, { skip }) => {
  const readings: Reading[] = [];
  const mounts = proc.parseMounts(await read(host, "mounts")).filter(isLocal);
  // A device that is mounted several times counts once, at its first place.
  for (const [{ path }] of groupBy(mounts, (mount) => mount.source).values()) {
    try {
      const { bsize, blocks, bfree, bavail } = await statfs(path);
      const sizes = { total: blocks, used: blocks - bfree, available: bavail };
      const gauges = Object.entries(sizes).map(([name, size]) => gauge(`host.disk.size.${name}`, "B", size * bsize));
      readings.push(...onDevice("disk", path, gauges));
    } catch (error) {
      skip("file system cannot be read", messageOf(error));
    }
  }
  return readings;
};

/** The host's ends of guests' and containers' links, which come and go by the thousand. */
const GUEST_INTERFACE = /^(tap|veth|vnet|qvb|qvo|qbr|cali|lxc)/;

const readInterfaces: Reader = async (host) =>
  proc
    .parseInterfaces(await read(host, "net/dev"))
    .filter((link) => !GUEST_INTERFACE.test(link.name) && link.incoming.packets + link.outgoing.packets > 0)
    .flatMap((link) =>
      (["incoming", "outgoing"] as const).flatMap((direction) =>
        onDevice("interface", link.name, [
          counter(`host.network.${direction}.bytes`, "B", link[direction].bytes),
          counter(`host.network.${direction}.packets`, "packet", link[direction].packets),
          counter(`host.network.${direction}.packets.error`, "packet", link[direction].errors),
          counter(`host.network.${direction}.packets.drop`, "packet", link[direction].drops),
        ]),
      ),
    );

const readConnections: Reader = async (host, { signal }) => {
  const counts = new Map(proc.TCP_STATES.map((state) => [state, 0]));
  for (const file of ["net/tcp", "net/tcp6"]) {
    const table = await open(join(host.proc, file)).catch((error) => {
      // A kernel without IPv6 has no such file.
      if (file !== "net/tcp6" || error.code !== "ENOENT") throw error;
    });
    try {
      // Line by line: a busy host has hundreds of thousands.
      for await (const line of table?.readLines() ?? []) {
        signal.throwIfAborted();
        const state = proc.parseTcpState(line);
        if (state) counts.set(state, (counts.get(state) ?? 0) + 1);
      }
    } finally {
      await table?.close();
    }
  }
  return Array.from(counts, ([state, count]) => gauge(`host.tcp.${state}`, "connection", count));
};

function sampleOf(host: Host, { device, ...measurement }: Reading, timestamp: number): Sample {
  return {
    ...measurement,
    user_id: null,
    project_id: null,
    // Gnocchi's ids can't hold a slash.
    resource_id: device ? `${host.name}.${device.kind}.${device.name.replaceAll("/", ":")}` : host.name,
    timestamp,
    resource_metadata: device ? { host_name: host.name, device_name: device.name } : { host_name: host.name },
    source: "host",
  };
}

const TRAFFIC = ["bytes", "packets", "packets.error", "packets.drop"];

/** One pollster for each part of the host, so that a file that is missing costs only its own meters. */
export function hostPollsters(host: Host): Pollster[] {
  const pollster = (name: string, reader: Reader, meters: readonly string[], prefix = name): Pollster => ({
    name,
    namespaces: ["host"],
    meters: meters.map((meter) => `${prefix}.${meter}`),
    local: true,
    async poll(poll) {
      const readings = await reader(host, poll);
      const timestamp = poll.clock();
      return readings.map((reading) => sampleOf(host, reading, timestamp));
    },
  });
  const traffic = TRAFFIC.flatMap((meter) => [`incoming.${meter}`, `outgoing.${meter}`]);
  return [
    pollster("host.cpu", cpuReader(), ["time", "util"]),
    pollster("host.memory", readMemory, ["total", "used", "swap.total", "swap.used"]),
    pollster("host.load", readLoad, ["1min", "5min", "15min"]),
    pollster("host.disk.io", readDiskIo, ["read.bytes", "read.requests", "write.bytes", "write.requests"], "host.disk"),
    pollster("host.disk.size", readDiskSpace, ["total", "used", "available"]),
    pollster("host.network", readInterfaces, traffic),
    pollster("host.tcp", readConnections, proc.TCP_STATES),
  ];
}

export const hostPlugin = (host: Host, interval: Micros): Plugin => ({
  name: "host",
  setup: () => ({ pollsters: hostPollsters(host).map((pollster) => ({ ...pollster, interval })) }),
});
