// When each simulated VM is created, resized and deleted.
import { DAY, floorTo, MINUTE, type Micros, type TimeRange } from "@orzo/core";
import { chance, seedOf } from "./chance.ts";
import { FLEET, type FlavorName, type Group } from "./fleet.ts";

export interface Vm {
  name: string;
  group: Group;
  seed: number;
  startedAt: Micros;
  /** Infinity for one that is never deleted. */
  endedAt: Micros;
  /** Oldest first. Each begins with a boot, which resets the counters. */
  sizes: { from: Micros; flavor: FlavorName }[];
}

const inMinutes = (time: Micros) => floorTo(Math.round(time), MINUTE);

function lastingVm(group: Group, name: string, origin: Micros, until: Micros): Vm {
  const seed = seedOf(name);
  const sizes: Vm["sizes"] = [];
  for (let from = origin; from < until; from += inMinutes((6 + 10 * chance(seed, 10 + sizes.length)) * DAY)) {
    sizes.push({ from, flavor: group.flavors[sizes.length % group.flavors.length] });
    if (group.flavors.length === 1) break;
  }
  return { name, group, seed, startedAt: origin, endedAt: Infinity, sizes };
}

function passingVms(group: Group, place: number, period: Micros, origin: Micros, range: TimeRange): Vm[] {
  const vms: Vm[] = [];
  for (let turn = Math.floor((range.start - origin) / period); origin + turn * period < range.stop; turn++) {
    const name = `${group.name}-${turn * group.count + place}`;
    const seed = seedOf(name);
    const startedAt = inMinutes(origin + (turn + 0.3 * chance(seed, 3)) * period);
    const endedAt = inMinutes(startedAt + (0.4 + 0.3 * chance(seed, 4)) * period);
    vms.push({ name, group, seed, startedAt, endedAt, sizes: [{ from: startedAt, flavor: group.flavors[0] }] });
  }
  return vms;
}

/** The VMs that run, or end, within the range, in a cloud that opened at `origin`. */
export function vmsDuring(origin: Micros, range: TimeRange): Vm[] {
  const vms = FLEET.flatMap((group) =>
    Array.from({ length: group.count }, (_, index) =>
      group.replacedEvery
        ? passingVms(group, index + 1, group.replacedEvery, origin, range)
        : [lastingVm(group, `${group.name}-${index + 1}`, origin, range.stop)],
    ).flat(),
  );
  return vms.filter(({ startedAt, endedAt }) => startedAt < range.stop && endedAt >= range.start);
}
