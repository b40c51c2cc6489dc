/** `items.flatMap(partOf)`, which on Node 20 takes ten times as long. */
export function concatenated<Item, Part>(items: Iterable<Item>, partOf: (item: Item) => readonly Part[]): Part[] {
  const all: Part[] = [];
  for (const item of items) for (const part of partOf(item)) all.push(part);
  return all;
}
