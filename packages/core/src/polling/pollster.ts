import type { Clock, Micros } from "../base/index.ts";
import type { Sample } from "../pipeline/index.ts";

/** What a pollster or a discovery is given each time that it runs. */
export interface Round {
  clock: Clock;
  /** Aborts at the deadline, or at shutdown. */
  signal: AbortSignal;
  /** Counts something that gave no sample. `reason` is a fixed phrase; whatever varies belongs in `example`. */
  skip(reason: string, example: string): void;
  /** Fetches once for all the pollsters and discoveries that are due together. They share its failure too. */
  cached<Value>(key: string, fetch: () => Promise<Value>): Promise<Value>;
  /** Throws `Disabled`. */
  disable(reason: string): never;
}

export interface Poll<Resource = unknown> extends Round {
  /** This agent's share: a source's `resources`, which are text, and what was discovered. */
  resources: readonly Resource[];
  /** Whether samples of this meter will be kept, for a pollster that can save work on the others. */
  wants(meter: string): boolean;
  /** As `skip`, and the pollster shows as failing. The samples that it returns still count. */
  fail(reason: string, example: string): void;
  /**
   * Polls each resource, `polling.concurrency` at a time. One that fails, or has not answered by the deadline, costs
   * only its own samples, and the pollster shows as failing. A resource that is simply gone calls for `skip` instead.
   */
  each(pollOne: (resource: Resource) => Promise<Sample[]>): Promise<Sample[]>;
}

export const MAX_SAMPLES_PER_CALL = 1_000_000;

export interface Pollster<Resource = unknown> {
  name: string;
  /** An agent runs it if it has one of these, such as `compute`, `central`, `ipmi` or `host`. Unset: `central`. */
  namespaces?: readonly string[];
  /**
   * For a pollster that gives several meters: it runs if a source's filter takes any of them, and the samples of those
   * that the filter leaves out are dropped. Unset: the filter judges `name`, and all samples are kept.
   */
  meters?: readonly string[];
  /** Finds its resources where a source names none: a discovery's name, or `name:parameter`. */
  discovery?: string;
  /** For one that has no discovery of its own, but polls what a source names. It does not run without resources. */
  needsResources?: boolean;
  /** It reads the agent's own host, so every agent runs it. Otherwise one without resources runs on just one agent. */
  local?: boolean;
  /** Where no polling file sets one. Unset: `polling.default_interval`. */
  interval?: Micros;
  /** Is not called again until it has settled. */
  poll(poll: Poll<Resource>): Promise<Sample[]>;
}

export interface Discovery<Resource = unknown> {
  name: string;
  /**
   * Agents whose discovery has the same group must find the same resources, and divide them. Null is for what is local
   * to a host, and so is not divided. Unset: `global`.
   */
  group?: string | null;
  /** `parameter` is what follows the name in `name:parameter` or `name://parameter`. */
  discover(round: Round, parameter: string | null): Promise<Resource[]>;
  /** The same on every agent. Unset: the resource itself if it is text, else its `id`, else its JSON. */
  idOf?(resource: Resource): string;
}

/**
 * Says that there is nothing here to work with, such as a hypervisor, a device or credentials. It is no failure: the
 * reason is shown, and a pollster is tried again at its next round.
 */
export class Disabled extends Error {}

export function disable(reason: string): never {
  throw new Disabled(reason);
}
