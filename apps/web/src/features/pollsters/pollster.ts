import { STORED_ORIGIN } from "@orzo/core/polling/stored/schemas";
import type { Outputs } from "../../api/trpc.ts";

export type Reports = Outputs["pollsters"]["list"];
export type Stored = Outputs["pollsters"]["stored"];
export type AgentStatus = Reports["pollsters"][number]["agents"][number];
export type State = AgentStatus["state"];

export const SOURCES = { console: "Console", file: "File", plugin: "Built in or plugin" } as const;
export type Source = keyof typeof SOURCES;

/** A pollster over all its agents. */
export interface Pollster extends Pick<AgentStatus, "name" | "state" | "reason" | "lastRun" | "lastError"> {
  source: Source;
  /** Its file or plugin. */
  origin: string;
  agents: AgentStatus[];
}

export const PARENT = { label: "Pollsters", href: "/pollsters/" };

export const pollsterPath = (name: string): string => `/pollsters/view/?${new URLSearchParams({ name })}`;

export const newPollsterPath = (copy: string): string => `/pollsters/new/?${new URLSearchParams({ copy })}`;

const sourceOf = (origin: string): Source =>
  origin === STORED_ORIGIN ? "console" : origin.startsWith("plugin ") ? "plugin" : "file";

const latest = <Item extends { at: number }>(items: Item[]): Item | undefined =>
  items.toSorted((a, b) => b.at - a.at)[0];

/** Agents divide the work, so their samples add up. One that has handed its work on keeps an old run, which does not count. */
function lastRunOf(agents: AgentStatus[]): Pollster["lastRun"] {
  const runsOf = (some: AgentStatus[]) => some.flatMap(({ lastRun }) => lastRun ?? []);
  const runs = runsOf(agents.filter(({ state }) => state === "ok" || state === "failing"));
  if (runs.length === 0) return latest(runsOf(agents)) ?? null;
  return runs.reduce((all, run) => ({
    at: Math.max(all.at, run.at),
    duration: Math.max(all.duration, run.duration),
    resources: all.resources + run.resources,
    samples: all.samples + run.samples,
  }));
}

function reported({ name, state, agents }: Reports["pollsters"][number]): Pollster {
  const { origin, reason } = agents.find((agent) => agent.state === state) ?? agents[0];
  const lastError = latest(agents.flatMap((agent) => agent.lastError ?? [])) ?? null;
  return { name, state, reason, lastRun: lastRunOf(agents), lastError, source: sourceOf(origin), origin, agents };
}

/** A stored definition that no heartbeat tells of. */
function unreported({ name, namespaces, hasSecrets }: Stored["definitions"][number], reports: Reports): Pollster {
  const idle = { name, lastRun: null, lastError: null, source: "console", origin: STORED_ORIGIN } as const;
  const error = reports.errors.find(
    ({ origin, message }) => origin === STORED_ORIGIN && message.startsWith(`${name}: `),
  );
  if (error) return { ...idle, agents: [], state: "failing", reason: error.message.slice(name.length + 2) };
  const inNamespace = reports.agents.filter((agent) => agent.namespaces.some((one) => namespaces.includes(one)));
  if (inNamespace.some(({ remote }) => !(remote && hasSecrets))) {
    return { ...idle, agents: [], state: "waiting", reason: "No agent has reported it yet" };
  }
  const lack = inNamespace.length > 0 ? "It has secrets, which remote agents do not get, and no node" : "No agent";
  return { ...idle, agents: [], state: "disabled", reason: `${lack} polls the namespace ${namespaces.join(" or ")}` };
}

const rankOf = ({ source, state }: Pollster) =>
  state === "failing" ? 0 : source === "console" ? 1 : source === "file" ? 2 : state === "disabled" ? 4 : 3;

/** What is stored is newer than the heartbeats, so it wins. Failing ones come first, then the site's own. */
export function pollstersOf(reports: Reports, stored: Stored): Pollster[] {
  const names = new Set(stored.definitions.map(({ name }) => name));
  const known = reports.pollsters.map(reported).filter(({ name, source }) => source !== "console" || names.has(name));
  const rest = stored.definitions.filter(({ name }) => !known.some((one) => one.name === name));
  return [...known, ...rest.map((definition) => unreported(definition, reports))]
    .map((one): Pollster => {
      if (stored.paused.includes(one.name)) return { ...one, state: "paused", reason: null };
      return one.state === "paused" ? { ...one, state: "waiting" } : one;
    })
    .sort((a, b) => rankOf(a) - rankOf(b) || a.name.localeCompare(b.name));
}
