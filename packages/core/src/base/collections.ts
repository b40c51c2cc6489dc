export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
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
