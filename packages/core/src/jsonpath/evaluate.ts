import { OrzoError } from "../base/index.ts";
import { getOwn, isDict, isFloat, keysOf, toInt, type Value } from "../expression/index.ts";
import { compare, matcherOf, operate, order, type Spend, split, substitute } from "./operations.ts";
import type { Condition, Node, SortKey } from "./parse.ts";

export interface Match {
  value: Value;
  /** What holds it. A document and a computed value have none. */
  parent: Match | null;
  key: string | number;
}

const MAX_STEPS = 1_000_000;
const CHARACTERS_PER_STEP = 8;

export const detached = (value: Value): Match => ({ value, parent: null, key: "" });

/** Such as `payload.disks.[0].size`, which is how Ceilometer's plugins spell it. */
export function locationOf({ parent, key }: Match): string {
  if (!parent) return "";
  const step = typeof key === "number" ? `[${key}]` : key;
  return parent.parent ? `${locationOf(parent)}.${step}` : step;
}

const rootOf = (match: Match): Match => (match.parent ? rootOf(match.parent) : match);

const itemsOf = (parent: Match, list: Value[]): Match[] => list.map((value, key) => ({ value, parent, key }));

function fieldsOf(parent: Match, names: string[]): Match[] {
  const found: Match[] = [];
  if (!isDict(parent.value)) return found;
  for (const key of names.includes("*") ? keysOf(parent.value) : names) {
    const value = getOwn(parent.value, key);
    if (value !== undefined) found.push({ value, parent, key });
  }
  return found;
}

/** Against an integer or a boolean, a value is compared as an integer. */
function passes(
  value: Value,
  { comparison, value: wanted, pattern }: NonNullable<Condition["test"]>,
  spend: Spend,
): boolean {
  if (value === null) return false;
  if (pattern) return typeof value === "string" && matcherOf(pattern, value, spend).lookingAt();
  if (typeof wanted === "string" || isFloat(wanted)) return compare(value, comparison, wanted);
  try {
    return compare(toInt(value), comparison, wanted);
  } catch {
    return false;
  }
}

/** One run of a path over a document. A step that does not apply to what it meets finds nothing. */
export class Evaluation {
  #steps = 0;

  readonly #spend: Spend = (steps) => {
    this.#steps += steps;
    if (this.#steps > MAX_STEPS) throw new OrzoError("invalid", "The path takes too many steps on this message");
  };

  find(node: Node, from: Match): Match[] {
    const found = this.#find(node, from);
    this.#spend(1 + found.length);
    return found;
  }

  #find(node: Node, from: Match): Match[] {
    const { value } = from;
    switch (node.kind) {
      case "root":
        return [rootOf(from)];
      case "this":
        return [from];
      case "parent":
        return from.parent ? [from.parent] : [];
      case "constant":
        return [detached(node.value)];
      case "fields":
        return fieldsOf(from, node.names);
      case "index": {
        const item = (typeof value === "string" ? this.#charactersOf(value) : Array.isArray(value) ? value : []).at(
          node.index,
        );
        return item === undefined ? [] : [{ value: item, parent: from, key: node.index }];
      }
      case "slice": {
        // Anything else counts as a list of one.
        const list = Array.isArray(value) ? value : value === null ? [] : [value];
        this.#spend(list.length);
        return itemsOf(list === value ? from : { ...from, value: list }, list).slice(node.start, node.end);
      }
      case ".": {
        const lefts = this.find(node.left, from);
        return lefts.length === 1
          ? this.find(node.right, lefts[0])
          : lefts.flatMap((left) => this.find(node.right, left));
      }
      case "..":
        return this.find(node.left, from).flatMap((left) => this.#descend(node.right, left));
      case "|":
        return this.find(node.left, from).concat(this.find(node.right, from));
      case "where":
        return this.find(node.left, from).filter((left) => this.find(node.right, left).length > 0);
      case "filter":
        if (!Array.isArray(value)) return [];
        return itemsOf(from, value).filter((item) =>
          node.conditions.every((condition) => this.#holds(condition, item.value)),
        );
      case "len": {
        const items = typeof value === "string" ? this.#charactersOf(value) : isDict(value) ? keysOf(value) : value;
        return Array.isArray(items) ? [detached(items.length)] : [];
      }
      case "sorted": {
        const items = isDict(value) && node.keys.length === 0 ? keysOf(value) : value;
        return Array.isArray(items) ? [detached(items.toSorted((a, b) => this.#order(a, b, node.keys)))] : [];
      }
      case "split": {
        const part =
          typeof value === "string" ? split(this.#read(value), node.separator, node.limit)[node.segment] : undefined;
        return part === undefined ? [] : [detached(part)];
      }
      case "sub": {
        if (typeof value !== "string") return [];
        const changed = substitute(this.#read(value), node.pattern, node.replacement, this.#spend);
        return changed === value ? [] : [detached(changed)];
      }
      case "arithmetic":
        return this.#calculate(node, from);
    }
  }

  #read(text: string): string {
    this.#spend(text.length / CHARACTERS_PER_STEP);
    return text;
  }

  #charactersOf(text: string): Value[] {
    return [...this.#read(text)];
  }

  #descend(node: Node, from: Match): Match[] {
    const children = Array.isArray(from.value) ? itemsOf(from, from.value) : fieldsOf(from, ["*"]);
    return this.find(node, from).concat(children.flatMap((child) => this.#descend(node, child)));
  }

  /** In a filter, `$` is the item as `@` is. */
  #holds({ subject, test }: Condition, item: Value): boolean {
    return this.find(subject, detached(item)).some(({ value }) => !test || passes(value, test, this.#spend));
  }

  #order(left: Value, right: Value, keys: SortKey[]): number {
    this.#spend(1);
    if (keys.length === 0) return order(left, right) ?? 0;
    for (const { key, descending } of keys) {
      const [a, b] = [this.find(key, detached(left)), this.find(key, detached(right))];
      const sign = a.length === 1 && b.length === 1 ? order(a[0].value, b[0].value) : 0;
      if (sign) return descending ? -sign : sign;
    }
    return 0;
  }

  /** Matches are paired in order, and a constant goes with each. If one pair does not fit, there is no result. */
  #calculate({ operator, left, right }: Node & { kind: "arithmetic" }, from: Match): Match[] {
    const [lefts, rights] = [this.find(left, from), this.find(right, from)];
    const count = left.kind === "constant" ? rights.length : lefts.length;
    if (right.kind !== "constant" && rights.length !== count) return [];
    const results: Match[] = [];
    for (let at = 0; at < count; at++) {
      const result = operate(operator, (lefts[at] ?? lefts[0]).value, (rights[at] ?? rights[0]).value, this.#spend);
      if (result === undefined) return [];
      results.push(detached(result));
    }
    return results;
  }
}
