// The race's cloud: VMs with ten meters each, polled every five minutes, twenty VMs to a host.
import { range, sum } from "../lib/lists.mjs";

/** In seconds, like all times here. */
export const STEP = 300;
export const START = Math.floor(Date.now() / 864e5) * 86400 - 2 * 86400;
/** In polls. */
export const [DAY, MONTH, ROUNDS] = [288, 8000, 5];
export const METERS = [
  ...["cpu", "memory.usage", "vcpus", "memory", "disk.size"],
  ...["disk.read", "disk.write", "net.in", "net.out", "load"],
];
const PROJECTS = 25;
const VMS_PER_HOST = 20;

const wholeSeconds = new Map();

export function iso(seconds, micros = 0) {
  if (!wholeSeconds.has(seconds)) wholeSeconds.set(seconds, new Date(seconds * 1000).toISOString().slice(0, 19));
  return `${wholeSeconds.get(seconds)}.${String(micros).padStart(6, "0")}+00:00`;
}

/** Makes series of `length` values, the same for the same seed. */
export function seriesMaker(seed, length) {
  let state = seed;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const series = (first, next, count = length) => {
    const values = new Float64Array(count);
    for (let n = 0; n < count; n++) values[n] = next(n > 0 ? values[n - 1] : first);
    return values;
  };
  const constant = (value) => series(value, () => value);
  const counter = (rate, unit) => series(0, (total) => total + Math.floor(random() * rate) * unit);
  const walk = (start, step, count) =>
    series(start, (level) => Math.abs(Math.round((level + (random() - 0.5) * step) * 100) / 100), count);
  return {
    walk,
    /** A host stamps all of a poll's samples alike, to the microsecond. */
    micros: () => series(0, () => Math.floor(random() * 50_000)),
    /** One for each of `METERS`. */
    meters: (vm) => [
      ...[counter(3e4, 1e7), walk(2048, 20), constant(1 << (vm % 4)), constant(4096), constant(40)],
      ...[counter(50, 4096), counter(2000, 4096), counter(1e6, 1), counter(1e5, 1), walk(1, 0.4)],
    ],
  };
}

export const vmId = (n) => `00000000-0000-4000-8000-${String(n).padStart(12, "0")}`;

/** The sum over a day's hours of the most that was used in each. */
export const billOf = (day) => sum(range(0, 24).map((hour) => Math.max(...day.subarray(hour * 12, hour * 12 + 12))));

export function makeCloud(count, seed = 1, polls = DAY + ROUNDS) {
  const make = seriesMaker(seed, polls);
  const hosts = range(0, Math.ceil(count / VMS_PER_HOST)).map(make.micros);
  const vms = range(0, count).map((n) => ({
    id: vmId(n),
    project: `p${n % PROJECTS}`,
    micros: hosts[Math.floor(n / VMS_PER_HOST)],
    values: make.meters(n),
  }));
  return { vms, month: make.walk(500, 30, MONTH), bill: sum(vms.map((vm) => billOf(vm.values[1]))) };
}
