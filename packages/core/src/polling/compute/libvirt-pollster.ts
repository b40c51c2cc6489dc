import { LRUCache } from "lru-cache";
import { messageOf } from "../../base/index.ts";
import type { Sample } from "../../pipeline/index.ts";
import type { Poll, Pollster } from "../pollster.ts";
import type { Instance } from "./instance.ts";
import { metadataOf, SHUT_OFF } from "./metadata.ts";
import {
  CPU,
  DISK_METERS,
  DISK_SIZE_METERS,
  FLAVOR_METERS,
  INTERFACE_DELTA_METERS,
  INTERFACE_METERS,
  MEMORY_METERS,
  METER_NAMES,
  type Meter,
  PERF_METERS,
  POWER_STATE,
  type Stat,
} from "./meters.ts";
import type { DiskSizes, DomainStats, Virsh } from "./virsh.ts";

const MAX_COUNTERS = 100_000;

const statIn =
  (stats: DomainStats, prefix = ""): Stat =>
  (name) => {
    const value = stats.get(prefix + name);
    return value === undefined ? undefined : Number(value);
  };

function deviceStat(stats: DomainStats, kind: "block" | "net", name: string): Stat {
  for (let index = 0; index < Number(stats.get(`${kind}.count`)); index++)
    if (stats.get(`${kind}.${index}.name`) === name) return statIn(stats, `${kind}.${index}.`);
  return () => undefined;
}

/** A shut-off domain has figures too, but its `cpu.time` can be the daemon's own. */
const isOn = (stats: DomainStats | undefined) => stats !== undefined && Number(stats.get("state.state")) !== SHUT_OFF;

export class LibvirtPollster implements Pollster<Instance | string> {
  readonly name = "libvirt";
  readonly namespaces = ["compute"];
  readonly discovery = "local_instances";
  readonly meters = METER_NAMES;
  private readonly counters = new LRUCache<string, number>({ max: MAX_COUNTERS });

  constructor(
    private readonly virsh: Pick<Virsh, "stats" | "diskSizes">,
    private readonly host: string,
  ) {}

  async poll(poll: Poll<Instance | string>): Promise<Sample[]> {
    const instances = poll.resources.filter((resource) => typeof resource === "object");
    if (instances.length === 0) return [];
    const domains = await poll.cached("libvirt.stats", () => this.virsh.stats(poll.signal));
    const timestamp = poll.clock();
    const disks = instances
      .filter(({ domainName }) => isOn(domains.get(domainName)))
      .flatMap(({ id, disks }) => disks.map((device) => ({ uuid: id, device })));
    const wantsSizes = DISK_SIZE_METERS.some(({ name }) => poll.wants(name));
    // Sizes come from the storage, which may hang. That must not cost the counters.
    const sizes = await this.virsh.diskSizes(wantsSizes ? disks : [], poll.signal).catch((error) => {
      poll.skip("libvirt did not give the disks' sizes", messageOf(error));
      return new Map<string, DiskSizes>();
    });

    return instances.flatMap((instance) => {
      const stats = domains.get(instance.domainName);
      if (stats) return this.samplesOf(instance, { stats, sizes, timestamp }, poll);
      poll.skip("the domain went away during the poll", instance.id);
      return [];
    });
  }

  private samplesOf(
    instance: Instance,
    { stats, sizes, timestamp }: { stats: DomainStats; sizes: Map<string, DiskSizes> } & Pick<Sample, "timestamp">,
    poll: Poll<unknown>,
  ): Sample[] {
    const samples: Sample[] = [];
    const stat = statIn(stats);
    const metadata = metadataOf(instance, stat("state.state") ?? 0, this.host);
    const common = { user_id: instance.userId, project_id: instance.projectId, timestamp, source: "openstack" };

    const add = <From>(meters: Meter<From>[], from: From, resource_id = instance.id, more?: object) => {
      const resource_metadata = { ...metadata, ...more };
      for (const { name, type, unit, read } of meters.filter((meter) => poll.wants(meter.name))) {
        const value = read(from);
        if (value === undefined) {
          poll.skip("libvirt does not report it", `${name} of ${resource_id}`);
          continue;
        }
        const volume = type === "delta" ? this.growth(`${name} ${resource_id}`, value) : value;
        samples.push({ name, type, unit, volume, resource_id, resource_metadata, ...common });
      }
    };

    add([POWER_STATE], stat);
    add(FLAVOR_METERS, instance.flavor);
    if (!isOn(stats)) return samples;

    add([CPU], stat, instance.id, { cpu_number: stat("vcpu.current") });
    add([...MEMORY_METERS, ...PERF_METERS.filter(({ read }) => read(stat) !== undefined)], stat);
    for (const disk_name of instance.disks) {
      const id = `${instance.id}-${disk_name}`;
      add(DISK_METERS, deviceStat(stats, "block", disk_name), id, { disk_name });
      add(DISK_SIZE_METERS, sizes.get(id), id, { disk_name });
    }
    for (const nic of instance.interfaces) {
      const id = nic.fref ?? `${instance.domainName}-${instance.id}-${nic.name}`;
      const more = { ...nic, vnic_name: nic.fref ?? nic.name };
      add([...INTERFACE_METERS, ...INTERFACE_DELTA_METERS], deviceStat(stats, "net", nic.name), id, more);
    }
    return samples;
  }

  /** Zero at first sight. A counter that fell has started again. */
  private growth(key: string, value: number): number {
    const last = this.counters.get(key) ?? value;
    this.counters.set(key, value);
    return value >= last ? value - last : value;
  }
}
