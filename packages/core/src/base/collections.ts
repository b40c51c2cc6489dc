/** The map's value for the key, which is made and set if there is none. */
export function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, make: () => NoInfer<Value>): Value {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) entryOf(groups, keyOf(item), () => []).push(item);
  return groups;
}

export function* slices<Item>(items: readonly Item[], size: number): Generator<Item[]> {
  for (let from = 0; from < items.length; from += size) yield items.slice(from, from + size);
}

export function sumOf<Item>(items: Iterable<Item>, amountOf: (item: Item) => number): number {
  let sum = 0;
  for (const item of items) sum += amountOf(item);
  return sum;
}

/** -Infinity when there are no items. */
export function maxOf<Item>(items: Iterable<Item>, amountOf: (item: Item) => number): number {
  let max = -Infinity;
  for (const item of items) max = Math.max(max, amountOf(item));
  return max;
}

/** Infinity when there are no items. */
export function minOf<Item>(items: Iterable<Item>, amountOf: (item: Item) => number): number {
  let min = Infinity;
  for (const item of items) min = Math.min(min, amountOf(item));
  return min;
}
