import { setTimeout as sleep } from "node:timers/promises";
import type { ObjectStore } from "./object-store.ts";

/** The same store, at no more than `perSecond` evenly spaced operations. Closing it is left to its owner. */
export function paced(store: ObjectStore, perSecond: number): ObjectStore {
  let nextAt = 0;
  const inTurn = async <Result>(operation: () => Promise<Result>): Promise<Result> => {
    const now = performance.now();
    const wait = nextAt - now;
    nextAt = Math.max(nextAt, now) + 1000 / perSecond;
    if (wait > 0) await sleep(wait);
    return operation();
  };
  return {
    put: (name, bytes) => inTurn(() => store.put(name, bytes)),
    read: (name, offset, length) => inTurn(() => store.read(name, offset, length)),
    delete: (name) => inTurn(() => store.delete(name)),
    list: (prefix) => store.list(prefix),
    close: async () => {},
  };
}
