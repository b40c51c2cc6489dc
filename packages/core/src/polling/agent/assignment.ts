import { entryOf, groupBy } from "../../base/index.ts";
import type { NameFilter } from "../../pipeline/filter.ts";
import { unlessAborted } from "../poll.ts";
import { Disabled, type Round } from "../pollster.ts";
import type { Supply, Task } from "./tasks.ts";

/** One call of a pollster. */
export interface Call {
  resources: unknown[];
  takes: NameFilter;
}

export interface Assignment {
  calls: Call[];
  /** Whether there was work, but all of it other agents'. */
  elsewhere: boolean;
  /** The discoveries that gave nothing. */
  failures: { name: string; error: unknown }[];
}

export function idOfResource(resource: unknown): string {
  if (typeof resource === "string") return resource;
  const id = (resource as { id?: unknown } | null)?.id;
  return typeof id === "string" || typeof id === "number" ? String(id) : String(JSON.stringify(resource));
}

/** By id. The work of a pollster without resources is one piece, under the pollster's name. */
async function find(supply: Supply, pollsterName: string, round: Round): Promise<Map<string, unknown>> {
  if (supply.kind === "none") return new Map([[pollsterName, undefined]]);
  if (supply.kind === "listed") return new Map(supply.resources.map((resource) => [resource, resource]));
  const { name, parameter, discovery } = supply;
  if (!discovery) throw new Error("there is no such discovery");
  const finding = round.cached(`discovery ${name}:${parameter}`, async () => {
    const found = await discovery.discover(round, parameter);
    if (!Array.isArray(found)) throw new Error("it did not return a list");
    return new Map(found.map((resource) => [discovery.idOf?.(resource) ?? idOfResource(resource), resource]));
  });
  return unlessAborted(round.signal, finding);
}

/** This agent's part of a task. A resource that several sources name is polled once, for the meters of them all. */
export async function assign(
  { supplies }: Task,
  pollsterName: string,
  round: Round,
  ownership: (supply: Supply) => (id: string) => boolean,
): Promise<Assignment> {
  const results = await Promise.allSettled(supplies.map((supply) => find(supply, pollsterName, round)));
  const failures: Assignment["failures"] = [];
  const filters = [...new Set(supplies.map(({ takes }) => takes))];
  const work = new Map<string, { resource: unknown; own: boolean; filters: number[] }>();

  for (const [index, result] of results.entries()) {
    const supply = supplies[index];
    if (result.status === "rejected") {
      failures.push({ name: supply.kind === "discovered" ? supply.name : "", error: result.reason });
      continue;
    }
    const [owns, filter] = [ownership(supply), filters.indexOf(supply.takes)];
    for (const [id, resource] of result.value) {
      entryOf(work, id, () => ({ resource, own: owns(id), filters: [] })).filters.push(filter);
    }
  }
  const real = failures.filter(({ error }) => !(error instanceof Disabled));
  if (failures.length === supplies.length && real.length === 0) throw failures[0].error;

  const own = [...work.values()].filter((piece) => piece.own);
  const calls = Array.from(groupBy(own, (piece) => piece.filters.join()).values(), (pieces) => ({
    resources: supplies[0].kind === "none" ? [] : pieces.map(({ resource }) => resource),
    takes: (meter: string) => pieces[0].filters.some((filter) => filters[filter](meter)),
  }));
  return { calls, elsewhere: work.size > 0 && own.length === 0, failures: real };
}
