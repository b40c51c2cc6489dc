import { raise } from "../errors.ts";
import { spend, spendOnText } from "../limits.ts";
import { keysOf, setOwn } from "../values/dict.ts";
import { equalsAt, pythonEquals } from "../values/equality.ts";
import { type Dict, isDict, PythonObject, Tuple, tupleOf, typeName, type Value } from "../values/model.ts";
import { type Entry, hashKey, KeyedDict, PythonSet } from "./hashed.ts";
import { listOf, sizeOf } from "./iteration.ts";

/** Either form of Python's dict. */
export type Mapping = Dict | KeyedDict;

export const isMapping = (value: Value): value is Mapping => isDict(value) || value instanceof KeyedDict;

export function lookUp(mapping: Mapping, key: Value): Value | undefined {
  if (mapping instanceof KeyedDict) return mapping.entries.get(hashKey(key))?.[1];
  if (typeof key !== "string") {
    hashKey(key); // Raises if it could be no key.
    return undefined;
  }
  spendOnText(key.length);
  return Object.hasOwn(mapping, key) ? (mapping[key] ?? null) : undefined;
}

export function store(mapping: Mapping, key: Value, value: Value): void {
  spend(8);
  if (!(mapping instanceof KeyedDict) && typeof key === "string") {
    spendOnText(key.length);
    setOwn(mapping, key, value);
    return;
  }
  const hash = hashKey(key);
  if (!(mapping instanceof KeyedDict)) raise("LimitError", "only str keys can be added to a dict of str keys");
  mapping.entries.set(hash, [mapping.entries.get(hash)?.[0] ?? key, value]);
}

export function remove(mapping: Mapping, key: Value): void {
  if (mapping instanceof KeyedDict) mapping.entries.delete(hashKey(key));
  else if (typeof key === "string") delete mapping[key];
}

export function entriesOf(mapping: Value): Entry[] {
  if (!isMapping(mapping)) raise("TypeError", `'${typeName(mapping)}' object is not a mapping`);
  const entries: Entry[] =
    mapping instanceof KeyedDict
      ? [...mapping.entries.values()]
      : keysOf(mapping).map((key) => [key, mapping[key] ?? null]);
  spend(4 * entries.length);
  return entries;
}

/** What `dict(source)` holds: a mapping's entries, or pairs. */
export function pairsOf(source: Value): Entry[] {
  if (isMapping(source)) return entriesOf(source);
  return listOf(source).map((item, index) => {
    const pair = listOf(item);
    if (pair.length === 2) return pair as Entry;
    const reason = `dictionary update sequence element #${index} has length ${pair.length}; 2 is required`;
    return raise("ValueError", reason);
  });
}

export function mappingOf(entries: readonly Entry[]): Mapping {
  spend(8);
  const mapping: Mapping = entries.every(([key]) => typeof key === "string") ? {} : new KeyedDict();
  for (const [key, value] of entries) store(mapping, key, value);
  return mapping;
}

export class DictView extends PythonObject {
  readonly typeName: "dict_keys" | "dict_values" | "dict_items";
  readonly #mapping: Mapping;

  constructor(type: DictView["typeName"], mapping: Mapping) {
    super();
    this.typeName = type;
    this.#mapping = mapping;
  }

  override iterate(): Value[] {
    const entries = entriesOf(this.#mapping);
    if (this.typeName === "dict_items") return entries.map(tupleOf);
    return entries.map((entry) => entry[this.typeName === "dict_keys" ? 0 : 1]);
  }

  override held(): Value[] {
    return this.iterate();
  }

  override size(): number {
    return sizeOf(this.#mapping);
  }

  override contains(item: Value): boolean {
    if (this.typeName === "dict_keys") return lookUp(this.#mapping, item) !== undefined;
    if (this.typeName === "dict_values") return this.iterate().some((value) => pythonEquals(value, item));
    if (!(item instanceof Tuple) || item.length !== 2) return false;
    const value = lookUp(this.#mapping, item[0]);
    return value !== undefined && pythonEquals(value, item[1]);
  }

  override equals(other: Value, depth: number): boolean {
    if (!isSetLike(this) || !isSetLike(other) || other.size() !== this.size()) return false;
    if (other instanceof DictView && other.typeName === "dict_items" && this.typeName === "dict_items") {
      return equalsAt(this.#mapping, other.#mapping, depth);
    }
    return other.iterate().every((item) => this.contains(item));
  }

  override repr(show: (item: Value) => string): string {
    return `${this.typeName}(${show(this.iterate())})`;
  }

  override toJSON(): Value {
    return this.iterate();
  }
}

export const isSetLike = (value: Value): value is PythonSet | DictView =>
  value instanceof PythonSet || (value instanceof DictView && value.typeName !== "dict_values");
