import { createHash } from "node:crypto";
import { groupBy, type Micros } from "../../base/index.ts";
import type { NameFilter } from "../../pipeline/filter.ts";
import type { Discovery, Pollster } from "../pollster.ts";
import { STORED_ORIGIN } from "../pollster-source.ts";
import type { PollingSource } from "./polling-file.ts";

/** Where some of a task's resources come from. */
export type Supply = {
  takes: NameFilter;
  /** Names this work among the agents that divide it. Null if it is not divided. */
  share: string | null;
} & (
  | { kind: "none" }
  | { kind: "listed"; resources: readonly string[] }
  | { kind: "discovered"; name: string; parameter: string | null; discovery: Discovery | undefined }
);

/** What one pollster does at one interval. */
export interface Task {
  interval: Micros;
  supplies: Supply[];
}

export interface TaskContext {
  /** Null where there is no polling file. */
  sources: readonly PollingSource[] | null;
  discoveries: readonly Discovery[];
  defaultInterval: Micros;
  groupPrefix: string;
}

export const metersOf = (pollster: Pollster): readonly string[] => pollster.meters ?? [pollster.name];

function suppliesOf(pollster: Pollster, source: PollingSource, { discoveries, groupPrefix }: TaskContext): Supply[] {
  const { takes, interval } = source;
  // Agents divide only work that is the same for all of them, so one with other settings takes nothing from the rest.
  const shareOf = (...what: unknown[]) => {
    if (pollster.local) return null;
    const work = JSON.stringify([groupPrefix, pollster.name, interval, metersOf(pollster).filter(takes), what]);
    return createHash("sha256").update(work).digest("base64url").slice(0, 16);
  };
  const discovered = (url: string): Supply => {
    const [, name, parameter = null] = /^([^:]*)(?::(?:\/\/)?(.*))?$/s.exec(url) ?? [];
    const discovery = discoveries.find((known) => known.name === name);
    const group = discovery ? discovery.group : null;
    const share = group === null ? null : shareOf(group ?? "global", name, parameter);
    return { kind: "discovered", takes, share, name, parameter, discovery };
  };

  if (!pollster.discovery && !pollster.needsResources) return [{ kind: "none", takes, share: shareOf() }];
  const { resources } = source;
  const supplies = source.discovery.map(discovered);
  if (resources.length > 0)
    supplies.unshift({ kind: "listed", takes, share: shareOf(resources.toSorted()), resources });
  return supplies.length === 0 && pollster.discovery ? [discovered(pollster.discovery)] : supplies;
}

/** A file that was written for Ceilometer knows nothing of these, so its silence does not turn them off. */
const runsUnlisted = (pollster: Pollster, origin: string): boolean =>
  origin === STORED_ORIGIN || (pollster.namespaces?.includes("host") ?? false);

function sourcesOf(pollster: Pollster, origin: string, { sources, defaultInterval }: TaskContext): PollingSource[] {
  const taking = (all: readonly PollingSource[]) => all.filter(({ takes }) => metersOf(pollster).some(takes));
  const listing = taking(sources ?? []);
  if (sources && (listing.length > 0 || sources.length === 0 || !runsUnlisted(pollster, origin))) return listing;
  const excludes = (meter: string) => sources?.some((source) => source.excludes(meter)) ?? false;
  const interval = pollster.interval ?? defaultInterval;
  return taking([{ interval, takes: (meter) => !excludes(meter), excludes, resources: [], discovery: [] }]);
}

/** A pollster's tasks, or why it has none. */
export function tasksOf(pollster: Pollster, origin: string, context: TaskContext): Task[] | string {
  const sources = sourcesOf(pollster, origin, context);
  if (sources.length === 0) return "No source of the polling file takes its meters";

  const tasks = Array.from(
    groupBy(sources, (source) => source.interval),
    ([interval, alike]) => ({ interval, supplies: alike.flatMap((source) => suppliesOf(pollster, source, context)) }),
  ).filter(({ supplies }) => supplies.length > 0);
  return tasks.length > 0 ? tasks : "No source of the polling file gives it resources";
}
