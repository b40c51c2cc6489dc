import { getOwn, type Value } from "../expression/index.ts";
import { detached, Evaluation, type Match } from "./evaluate.ts";
import { type Node, parsePath } from "./parse.ts";

export { locationOf, type Match } from "./evaluate.ts";

/** Both throw an `invalid` error for a division by zero, or when the document makes the path take too long. */
export interface JsonPath {
  find(document: unknown): Match[];
  /** The first value that is not null, or else null. */
  first(document: unknown): Value;
}

/** More than this are left to the evaluation, which is bounded. */
const MAX_CHAINS = 8;

/** For a path that only names fields: each way from the document to a match, in order. Otherwise null. */
function chainsOf(node: Node, atStart: boolean): string[][] | null {
  if (node.kind === "root") return atStart ? [[]] : null;
  if (node.kind === "fields") return node.names.includes("*") ? null : node.names.map((name) => [name]);
  if (node.kind !== "." && node.kind !== "|") return null;
  const lefts = chainsOf(node.left, atStart);
  const rights = chainsOf(node.right, atStart && node.kind === "|");
  if (!lefts || !rights || lefts.length * rights.length > MAX_CHAINS) return null;
  return node.kind === "|"
    ? [...lefts, ...rights]
    : lefts.flatMap((left) => rights.map((right) => [...left, ...right]));
}

function firstAlong(chains: string[][], document: unknown): Value {
  for (const chain of chains) {
    let value = document;
    for (const name of chain) value = getOwn(value, name);
    if (value !== undefined && value !== null) return value as Value;
  }
  return null;
}

/** Ceilometer's dialect of JSONPath. Throws an `invalid` error that names the character at fault. */
export function compileJsonPath(source: string): JsonPath {
  const node = parsePath(source);
  const chains = chainsOf(node, true);
  const find = (document: unknown) => new Evaluation().find(node, detached(document as Value));
  if (chains) return { find, first: (document) => firstAlong(chains, document) };
  return { find, first: (document) => find(document).find(({ value }) => value !== null)?.value ?? null };
}
