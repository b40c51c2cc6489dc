// Parsers for the files of Linux's /proc, as proc(5) describes them. They throw on text that isn't such a file.

const rowsOf = (text: string): string[][] =>
  text
    .split("\n")
    .filter((line) => line.trim() !== "")
    .map((line) => line.trim().split(/\s+/));

function numbersOf(fields: string[] | undefined, atLeast: number, file: string): number[] {
  const numbers = fields?.map(Number) ?? [];
  if (numbers.length < atLeast || numbers.some(Number.isNaN)) throw new Error(`/proc/${file} has an unknown layout`);
  return numbers;
}

/** Summed over all CPUs, in hundredths of a second. */
export interface CpuTimes {
  busy: number;
  idle: number;
}

export function parseCpuTimes(stat: string): CpuTimes {
  const fields = rowsOf(stat).find(([name]) => name === "cpu");
  // The columns after these are guests' time, which `user` and `nice` include already.
  const [user, nice, system, idle, iowait = 0, irq = 0, softirq = 0, steal = 0] = numbersOf(
    fields?.slice(1),
    4,
    "stat",
  );
  return { busy: user + nice + system + irq + softirq + steal, idle: idle + iowait };
}

/** In bytes. Memory that the kernel would give up on demand, such as the page cache, is not `used`. */
export function parseMemory(meminfo: string) {
  const rows = new Map(rowsOf(meminfo).map(([name, kibibytes]) => [name, kibibytes]));
  const fields = ["MemTotal:", "MemAvailable:", "SwapTotal:", "SwapFree:"].flatMap((name) => rows.get(name) ?? []);
  const [total, available, swapTotal, swapFree] = numbersOf(fields, 4, "meminfo").map((size) => size * 1024);
  return { total, used: total - available, swapTotal, swapUsed: swapTotal - swapFree };
}

/** The averages over 1, 5 and 15 minutes. */
export const parseLoad = (loadavg: string): number[] => numbersOf(rowsOf(loadavg)[0]?.slice(0, 3), 3, "loadavg");

/** Whatever the device's own sector size. */
const SECTOR_BYTES = 512;

export function parseDiskStats(diskstats: string) {
  return rowsOf(diskstats).map(([, , device, ...fields]) => {
    const [reads, , sectorsRead, , writes, , sectorsWritten] = numbersOf(fields, 7, "diskstats");
    return {
      device,
      reads,
      writes,
      bytesRead: sectorsRead * SECTOR_BYTES,
      bytesWritten: sectorsWritten * SECTOR_BYTES,
    };
  });
}

const unescapeOctal = (field: string): string =>
  field.replace(/\\([0-7]{3})/g, (_escape, code) => String.fromCharCode(Number.parseInt(code, 8)));

export function parseMounts(mounts: string) {
  return rowsOf(mounts).map(([source, path, type]) => {
    if (type === undefined) throw new Error("/proc/mounts has an unknown layout");
    return { source: unescapeOctal(source), path: unescapeOctal(path), type };
  });
}

export function parseInterfaces(netDev: string) {
  // A wide first counter follows the name's colon with no space between.
  return rowsOf(netDev.replace(/:(?=[\d ]+$)/gm, " "))
    .slice(2)
    .map(([name, ...fields]) => {
      const counters = numbersOf(fields, 16, "net/dev");
      const direction = ([bytes, packets, errors, drops]: number[]) => ({ bytes, packets, errors, drops });
      return { name, incoming: direction(counters), outgoing: direction(counters.slice(8)) };
    });
}

/** In the order of the kernel's numbers for them, from 1. */
export const TCP_STATES = [
  "established",
  "syn_sent",
  "syn_recv",
  "fin_wait1",
  "fin_wait2",
  "time_wait",
  "close",
  "close_wait",
  "last_ack",
  "listen",
  "closing",
] as const;

/** The state of the socket on one line of net/tcp or net/tcp6; undefined for the heading. */
export function parseTcpState(line: string): (typeof TCP_STATES)[number] | undefined {
  const code = /^\s*\d+: \S+ \S+ ([0-9A-F]{2}) /.exec(line)?.[1];
  return code === undefined ? undefined : TCP_STATES[Number.parseInt(code, 16) - 1];
}
