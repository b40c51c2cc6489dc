import { type Core, callerOf, ceilTo, DAY, MINUTE, type Micros, pacer, slices, type TimeRange } from "@orzo/core";
import { assertResource, createPolicy, ensureMetrics, ensureResourceType, listPolicies } from "@orzo/core/indexer";
import { addMeasures, type MeasureWrite } from "@orzo/core/measures";
import { CAPACITY_POLICY, RESOURCE_TYPES, USAGE_POLICY } from "./definitions.ts";
import { type Vm, vmsDuring } from "./lives.ts";
import { readingsOf, resourcesOf, type SimulatedResource } from "./resources.ts";

/** How far back measures are made up, at the first start or after a long stop. */
export const HISTORY = 30 * DAY;

/** A month of this many VMs is about a million measures. */
const VMS_PER_WRITE = 10;

export const simulatorCaller = callerOf("simulator", null, ["admin"]);

/** Every minute in the last day. Before that, the last of every five, so that rates don't jump where the two meet. */
function pollTimes({ startedAt, endedAt, group: { outage } }: Vm, { start, stop }: TimeRange): Micros[] {
  const times: Micros[] = [];
  const first = ceilTo(Math.max(start, startedAt, stop - HISTORY), MINUTE);
  for (let time = first; time < Math.min(stop, endedAt); time += MINUTE) {
    if (outage && (time - startedAt) % outage.every >= outage.every - outage.lasts) continue;
    if (time === startedAt || time >= stop - DAY - MINUTE || time % (5 * MINUTE) === 4 * MINUTE) times.push(time);
  }
  return times;
}

function measuresOf(vm: Vm, range: TimeRange): MeasureWrite[] {
  const times = pollTimes(vm, range);
  if (times.length === 0) return [];
  const readings = readingsOf(vm, times);
  return resourcesOf(vm).flatMap(({ id, meters }) =>
    meters.map(({ name, read }) => ({ metric: { resourceId: id, name }, times, values: readings.map(read) })),
  );
}

/** Reports a simulated cloud, which opened at `origin`, through the operations that a real one's agents use. */
export class Simulator {
  /** How many of each resource's events are stored. */
  readonly #reported = new Map<string, number>();

  constructor(
    private readonly core: Core,
    private readonly origin: Micros,
  ) {}

  /** Stores what happened within the range. Repeating that changes nothing. */
  async report(range: TimeRange): Promise<void> {
    // SQLite answers without a turn of the event loop, which heartbeats and pollsters need.
    const pause = pacer();
    try {
      if (this.#reported.size === 0) await this.#define();
      for (const vms of slices(vmsDuring(this.origin, range), this.#vmsPerWrite(range))) {
        for (const resource of vms.flatMap(resourcesOf)) {
          await this.#register(resource, range.stop);
          await pause();
        }
        const writes = vms.flatMap((vm) => measuresOf(vm, range));
        await addMeasures(this.core, simulatorCaller, writes);
      }
    } catch (error) {
      // Someone may have deleted a part of the cloud, so the next report makes it anew.
      this.#reported.clear();
      throw error;
    }
  }

  #vmsPerWrite({ start, stop }: TimeRange): number {
    return VMS_PER_WRITE * Math.ceil(HISTORY / (stop - start));
  }

  async #define(): Promise<void> {
    const existing = await listPolicies(this.core, simulatorCaller);
    for (const policy of [USAGE_POLICY, CAPACITY_POLICY]) {
      if (!existing.some(({ name }) => name === policy.name)) await createPolicy(this.core, simulatorCaller, policy);
    }
    for (const type of RESOURCE_TYPES) await ensureResourceType(this.core, type);
  }

  async #register({ id, policyName, events, meters }: SimulatedResource, before: Micros): Promise<void> {
    const reported = this.#reported.get(id);
    const happened = events.filter(({ at }) => at < before);
    for (const event of happened.slice(reported)) await assertResource(this.core, simulatorCaller, event);
    if (reported === undefined) {
      const wanted = meters.map(({ name, unit }) => ({ resourceId: id, name, unit, policyName }));
      await ensureMetrics(this.core, simulatorCaller, wanted);
    }
    this.#reported.set(id, happened.length);
  }
}
