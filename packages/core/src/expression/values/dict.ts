import { type Dict, isDict, type Value } from "./model.ts";

/** JavaScript lists keys such as "7" first and in numeric order. For dicts that have one, this is Python's order. */
const insertionOrders = new WeakMap<Dict, Set<string>>();

function startsWithDigit(key: string): boolean {
  const code = key.charCodeAt(0);
  return code >= 48 && code <= 57;
}

/** A dict's own entry, never its prototype's; undefined if it has none or is no dict. */
export function getOwn(dict: unknown, key: string): Value | undefined {
  return isDict(dict) && Object.hasOwn(dict, key) ? dict[key] : undefined;
}

/** Sets an entry as Python does: a new key comes last, and `__proto__` is a key like any other. */
export function setOwn(dict: Dict, key: string, value: Value): void {
  if (!Object.hasOwn(dict, key)) {
    const order = insertionOrders.get(dict);
    order?.delete(key);
    if (order) order.add(key);
    else if (startsWithDigit(key)) insertionOrders.set(dict, new Set(Object.keys(dict)).add(key));
  }
  if (key !== "__proto__") dict[key] = value;
  else Object.defineProperty(dict, key, { value, enumerable: true, writable: true, configurable: true });
}

/** A dict's keys in Python's order. */
export function keysOf(dict: Dict): string[] {
  const keys = Object.keys(dict);
  const order = keys.length > 1 && startsWithDigit(keys[0]) ? insertionOrders.get(dict) : undefined;
  // Other code may have changed the object directly.
  return order ? [...new Set([...order, ...keys])].filter((key) => Object.hasOwn(dict, key)) : keys;
}
