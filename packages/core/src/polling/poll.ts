import { setMaxListeners } from "node:events";
import pLimit from "p-limit";
import { type Clock, entryOf, messageOf, systemClock } from "../base/index.ts";
import type { Sample } from "../pipeline/index.ts";
import { Disabled, disable, type Poll } from "./pollster.ts";

export interface PollOptions<Resource> {
  clock?: Clock;
  signal?: AbortSignal;
  skip?: Poll["skip"];
  /** Unset: `skip`. */
  fail?: Poll["fail"];
  wants?: Poll["wants"];
  resources?: readonly Resource[];
  /** Shared by the polls of one round. */
  cache?: Map<string, Promise<unknown>>;
  concurrency?: number;
  /** Hears of each resource that `each` gave up on. Unset: `skip` does. */
  onFailure?(resource: Resource, error: unknown): void;
}

/** Settles as `work` does, or rejects when the signal aborts. */
export function unlessAborted<Value>(signal: AbortSignal, work: Promise<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** What a pollster or discovery is called with. The defaults suit a single run outside an agent. */
export function createPoll<Resource>(options: PollOptions<Resource> = {}): Poll<Resource> {
  const { clock = systemClock, signal = new AbortController().signal, skip = () => {}, wants = () => true } = options;
  const { resources = [], cache = new Map<string, Promise<unknown>>(), concurrency = 1, fail = skip } = options;
  const { onFailure = (_resource, error) => skip("a resource failed", messageOf(error)) } = options;
  // Each resource under way listens to it.
  setMaxListeners(0, signal);

  const cached = <Value>(key: string, fetch: () => Promise<Value>) =>
    entryOf(cache, key, async () => fetch()) as Promise<Value>;

  async function each(pollOne: (resource: Resource) => Promise<Sample[]>): Promise<Sample[]> {
    const samples = await pLimit(concurrency).map(resources, async (resource) => {
      try {
        signal.throwIfAborted();
        return await unlessAborted(signal, Promise.resolve(pollOne(resource)));
      } catch (error) {
        if (error instanceof Disabled) throw error;
        onFailure(resource, error);
        return [];
      }
    });
    return samples.flat();
  }

  return { clock, signal, skip, fail, wants, resources, cached, each, disable };
}
