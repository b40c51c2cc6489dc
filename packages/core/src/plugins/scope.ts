import { AsyncLocalStorage } from "node:async_hooks";
import { checkedHandler, checkedPublisher, checkedTransformer } from "./checked.ts";
import type { PluginParts } from "./plugin.ts";
import { KINDS } from "./shapes.ts";

type Method = (...given: unknown[]) => unknown;

/** Follows a plugin's code into its timers, sockets and promises. It costs nothing until a plugin is installed. */
const running = new AsyncLocalStorage<object>();

/** Whose code is running, or started what is running. */
export const currentOwner = (): object | undefined => running.getStore();

export const runAs = <Result>(owner: object, work: () => Result): Result => running.run(owner, work);

function* keysOf(value: object): Generator<string> {
  for (let level = value; level && level !== Object.prototype; level = Object.getPrototypeOf(level)) {
    yield* Object.getOwnPropertyNames(level).filter((key) => key !== "constructor");
  }
}

/** A copy whose methods run as the owner's, as do those of what its `create` gives. */
function ownedBy<Value>(owner: object, value: Value): Value {
  if (typeof value === "function") return ((...given: unknown[]) => runAs(owner, () => value(...given))) as Value;
  if (typeof value !== "object" || value === null) return value;
  const fields = Array.from(keysOf(value), (key) => {
    const field = (value as Record<string, unknown>)[key];
    if (typeof field !== "function") return [key, field];
    const method: Method = ownedBy(owner, field.bind(value));
    return [key, key === "create" ? (...given: unknown[]) => ownedBy(owner, method(...given)) : method];
  });
  return Object.fromEntries(fields);
}

/** An installed plugin's parts, as the rest of the program may use them. */
export function guardParts(owner: object, given: PluginParts): PluginParts {
  const lists = KINDS.map((kind) => [kind, given[kind]?.map((part) => ownedBy(owner, part))]);
  const parts: PluginParts = Object.fromEntries(lists);
  return {
    ...parts,
    notificationHandlers: parts.notificationHandlers?.map(checkedHandler),
    transformers: parts.transformers?.map(checkedTransformer),
    publishers: parts.publishers?.map(checkedPublisher),
    close: ownedBy(owner, given.close?.bind(given)),
  };
}
