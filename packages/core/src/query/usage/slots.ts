// Cuts a resource's life at its revisions and at the parts of the period.
import { entryOf, type Micros, type TimeRange } from "../../base/index.ts";
import { lowerBound } from "../../series/table.ts";
import type { Group } from "./groups.ts";
import { Slot } from "./ledger.ts";
import type { Tenure } from "./select.ts";

/** One resource, and when it was in which group. */
export interface Life extends TimeRange {
  /** The first in the period. */
  tenure: Tenure;
  /** In time order, inside the period. Each is at least a microsecond long, even if the life is not. */
  stays: (TimeRange & { group: number })[];
}

export function livesOf(groups: readonly Group[], period: TimeRange): Life[] {
  const tenures = groups.flatMap(({ members }, group) => members.map((tenure) => ({ tenure, group })));
  const lives = new Map<string, Life>();
  for (const { tenure, group } of tenures.sort((a, b) => a.tenure.resource.revision - b.tenure.resource.revision)) {
    const { resource, life, isOldest } = tenure;
    // The oldest revision also covers the time before it, since a resource is often older than its record.
    const start = Math.max(period.start, life.start, isOldest ? 0 : resource.revisionStart);
    const stop = Math.min(period.stop, Math.max(life.stop, life.start + 1), resource.revisionEnd ?? Infinity);
    if (start >= stop) continue;
    const { stays } = entryOf(lives, resource.id, () => ({ ...life, tenure, stays: [] }));
    const last = stays.at(-1);
    if (last?.group === group && last.stop === start) last.stop = stop;
    else stays.push({ start, stop, group });
  }
  return [...lives.values()];
}

/** The time of which `slotsOf` takes the usage, from the first slot to the last. */
export function reachOf(life: Life, grace: Micros): TimeRange {
  const [{ start }, { stop }] = [life.stays[0], life.stays[life.stays.length - 1]];
  return { start: start === life.start ? start - grace : start, stop: stop >= life.stop ? life.stop + grace : stop };
}

/** `stops` has the end of each part. Usage dated up to `grace` outside the life counts at its nearer end. */
export function slotsOf(life: Life, stops: readonly Micros[], grace: Micros): Slot[] {
  const slots: Slot[] = [];
  for (const { start, stop, group } of life.stays) {
    for (let from = start, part = lowerBound(stops, start + 1); from < stop; from = stops[part++]) {
      slots.push(new Slot(from, Math.min(stop, stops[part], life.stop), group, part));
    }
  }
  const reach = reachOf(life, grace);
  slots[0].from = reach.start;
  slots[slots.length - 1].to = reach.stop;
  return slots;
}

export function edgesOf(slots: readonly Slot[]): Micros[] {
  const edges: Micros[] = [];
  for (const { from, start, stop, to } of slots) edges.push(from, start, stop, to);
  return edges;
}
