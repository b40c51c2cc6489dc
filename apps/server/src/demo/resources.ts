// What Ceilometer would report of a VM: its resources, their changes and their meters.
import { DAY, MINUTE, type Micros, SECOND } from "@orzo/core";
import type { ResourceAssertion } from "@orzo/core/indexer";
import { chance, uuidOf, wander } from "./chance.ts";
import { CAPACITY_POLICY, USAGE_POLICY } from "./definitions.ts";
import { FLAVORS, type FlavorName } from "./fleet.ts";
import type { Vm } from "./lives.ts";
import { busySeconds } from "./load.ts";

/** A VM's state at one poll. */
export interface Reading {
  time: Micros;
  flavor: (typeof FLAVORS)[FlavorName];
  /** The share of its CPUs that it used in the last minute. */
  load: number;
  /** Of all its CPUs, since it booted. */
  cpuSeconds: number;
}

interface Meter {
  name: string;
  unit: string;
  read: (reading: Reading) => number;
}

export interface SimulatedResource {
  id: string;
  policyName: string;
  /** Those to come too. */
  events: ResourceAssertion[];
  meters: Meter[];
}

const COMPUTE_HOSTS = 6;
const VOLUME_EXTENDED_EVERY = 19 * DAY;

export function readingsOf({ group, seed, sizes }: Vm, times: Micros[]): Reading[] {
  const busy = (time: Micros) => busySeconds(group.load, seed, time);
  const boots = sizes.map(({ from, flavor }) => ({ from, flavor: FLAVORS[flavor], busyBefore: busy(from) }));
  return times.map((time) => {
    const { flavor, busyBefore } = boots.findLast(({ from }) => from <= time) ?? boots[0];
    const busyNow = busy(time);
    const load = (busyNow - busy(time - MINUTE)) / (MINUTE / SECOND);
    return { time, flavor, load, cpuSeconds: (busyNow - busyBefore) * flavor.vcpus };
  });
}

function instanceMeters({ seed }: Vm): Meter[] {
  const memoryShare = ({ time, load }: Reading) => 0.3 + 0.25 * wander(seed, time / DAY) + 0.3 * load;
  return [
    { name: "cpu", unit: "ns", read: ({ cpuSeconds }) => Math.round(cpuSeconds * 100) * 1e7 },
    { name: "cpu_util", unit: "%", read: ({ load }) => Math.round(load * 1000) / 10 },
    { name: "vcpus", unit: "vcpu", read: ({ flavor }) => flavor.vcpus },
    { name: "memory", unit: "MB", read: ({ flavor }) => flavor.memory },
    { name: "memory.usage", unit: "MB", read: (reading) => Math.round(reading.flavor.memory * memoryShare(reading)) },
    { name: "disk.root.size", unit: "GB", read: ({ flavor }) => flavor.disk },
  ];
}

function volumeMeter({ seed, startedAt }: Vm, size: number): Meter {
  const extensions = (time: Micros) => Math.floor((time - startedAt) / VOLUME_EXTENDED_EVERY + chance(seed, 5));
  return { name: "volume.size", unit: "GB", read: ({ time }) => size + (size / 5) * extensions(time) };
}

export function resourcesOf(vm: Vm): SimulatedResource[] {
  const { name, group, seed, startedAt, endedAt, sizes } = vm;
  const instance_id = uuidOf(`instance ${name}`);

  type State = Pick<ResourceAssertion, "at" | "attributes">;
  const resource = (type: string, states: State[], meters: Meter[], policyName = USAGE_POLICY.name) => {
    const id = uuidOf(`${type} ${name}`);
    const common = { type, originalId: id, projectId: group.project, userId: `${group.project}-deploy`, startedAt };
    const events: ResourceAssertion[] = states.map((state) => ({ ...common, ...state }));
    if (endedAt < Infinity) events.push({ ...common, at: endedAt, endedAt });
    return { id, policyName, events, meters };
  };
  const attached = (attributes: object) => [{ at: startedAt, attributes: { ...attributes, instance_id } }];
  const traffic = (meter: string, bytesPerCpuSecond: number): Meter => {
    const rate = bytesPerCpuSecond * (0.5 + chance(seed, bytesPerCpuSecond));
    return { name: meter, unit: "B", read: ({ cpuSeconds }) => Math.round((cpuSeconds * rate) / 512) * 512 };
  };

  // A resize moves the VM to another host of its zone.
  const zone = Math.floor(chance(seed, 6) * 2);
  const sized = sizes.map(({ from, flavor }, index) => ({
    at: from,
    attributes: {
      display_name: name,
      flavor_id: FLAVORS[flavor].id,
      flavor_name: flavor,
      host: `compute-${1 + ((zone + 2 * (index + Math.floor(chance(seed, 7) * COMPUTE_HOSTS))) % COMPUTE_HOSTS)}`,
      availability_zone: `zone-${"ab"[zone]}`,
      server_group: group.name,
    },
  }));

  const resources = [
    resource("instance", sized, instanceMeters(vm)),
    resource("instance_disk", attached({ name: `${name}-vda` }), [
      traffic("disk.device.read.bytes", 3_000_000),
      traffic("disk.device.write.bytes", 1_200_000),
    ]),
    resource("instance_network_interface", attached({ name: `${name}-eth0` }), [
      traffic("network.incoming.bytes", 900_000),
      traffic("network.outgoing.bytes", 2_500_000),
    ]),
  ];
  if (!group.volume) return resources;
  const volume = attached({ display_name: `${name}-data`, volume_type: group.volume > 400 ? "ssd" : "standard" });
  return [...resources, resource("volume", volume, [volumeMeter(vm, group.volume)], CAPACITY_POLICY.name)];
}
