import { raise } from "../errors.ts";
import { spend } from "../limits.ts";
import { changing } from "../runtime/changes.ts";
import { sorted } from "../runtime/comparison.ts";
import { defineMethods, intArgument } from "../runtime/functions.ts";
import { hashKey, PythonSet } from "../runtime/hashed.ts";
import { iterate, listOf } from "../runtime/iteration.ts";
import { DictView, entriesOf, lookUp, type Mapping, mappingOf, pairsOf, remove, store } from "../runtime/mappings.ts";
import { combineSets } from "../runtime/operators.ts";
import { missingKey, sliceBound } from "../runtime/subscript.ts";
import { pythonEquals } from "../values/equality.ts";
import { tupleOf, type Value } from "../values/model.ts";
import { pythonRepr } from "../values/repr.ts";

/** A method that changes its container and returns None. */
function inPlace<Self extends Parameters<typeof changing>[0]>(change: (self: Self, args: Value[]) => unknown) {
  return (self: Self, args: Value[]): null => {
    change(changing(self), args);
    return null;
  };
}

function indexOf(items: Value[], [sought, start = 0, stop = items.length]: Value[]): number {
  const [from, to] = [sliceBound(start, items.length), sliceBound(stop, items.length)];
  const index = listOf(items).findIndex((item, at) => at >= from && at < to && pythonEquals(item, sought));
  return index >= 0 ? index : raise("ValueError", `${pythonRepr(sought)} is not in list`);
}

function splice(items: Value[], index: number, removed: number, ...added: Value[]): Value[] {
  spend(1 + (items.length - index) / 8);
  return items.splice(index, removed, ...added);
}

export const TUPLE_METHODS = defineMethods<Value[]>({
  "index(value, start?, stop?, /)": indexOf,
  "count(value, /)": (items, [sought]) => listOf(items).filter((item) => pythonEquals(item, sought)).length,
});

export const LIST_METHODS = defineMethods<Value[]>({
  "copy()": listOf,
  "append(item, /)": inPlace((items, [item]) => splice(items, items.length, 0, item)),
  "extend(iterable, /)": inPlace((items, [more]) => {
    for (const item of listOf(more)) items.push(item);
  }),
  "insert(index, item, /)": inPlace((items, [index, item]) => splice(items, sliceBound(index, items.length), 0, item)),
  "remove(value, /)": inPlace((items, args) => splice(items, indexOf(items, args), 1)),
  "clear()": inPlace((items) => items.splice(0)),
  "reverse()": inPlace((items) => {
    spend(items.length);
    items.reverse();
  }),
  "sort(*, key?, reverse?)": inPlace((items, [key = null, reverse = false]) =>
    Object.assign(items, sorted(listOf(items), key, intArgument(reverse) !== 0)),
  ),
  "pop(index?, /)": (items, [position = -1]) => {
    const index = intArgument(position);
    if (items.length === 0) raise("IndexError", "pop from empty list");
    if (index >= items.length || index < -items.length) raise("IndexError", "pop index out of range");
    return splice(changing(items), index < 0 ? index + items.length : index, 1)[0];
  },
});

export const DICT_METHODS = defineMethods<Mapping>({
  "get(key, default?, /)": (mapping, [key, fallback = null]) => {
    const value = lookUp(mapping, key);
    return value === undefined ? fallback : value;
  },
  "keys()": (mapping) => new DictView("dict_keys", mapping),
  "values()": (mapping) => new DictView("dict_values", mapping),
  "items()": (mapping) => new DictView("dict_items", mapping),
  "copy()": (mapping) => mappingOf(entriesOf(mapping)),
  "pop(key, default?, /)": (mapping, [key, fallback]) => {
    const value = lookUp(mapping, key);
    if (value === undefined) return fallback === undefined ? missingKey(key) : fallback;
    remove(changing(mapping), key);
    return value;
  },
  "popitem()": (mapping) => {
    const entry = entriesOf(mapping).at(-1) ?? missingKey("popitem(): dictionary is empty");
    remove(changing(mapping), entry[0]);
    return tupleOf(entry);
  },
  "setdefault(key, default?, /)": (mapping, [key, fallback = null]) => {
    if (lookUp(mapping, key) === undefined) store(changing(mapping), key, fallback);
    return lookUp(mapping, key) ?? null;
  },
  "update(other?, /, **kwargs)": inPlace((mapping, [other = [], named]) => {
    for (const [key, value] of [...pairsOf(other), ...entriesOf(named)]) store(mapping, key, value);
  }),
  "clear()": inPlace((mapping) => {
    for (const key of listOf(mapping)) remove(mapping, key);
  }),
});

const combineAll =
  (operator: "|" | "&" | "-") =>
  (set: PythonSet, [others]: Value[]): PythonSet =>
    listOf(others).reduce<PythonSet>((all, other) => combineSets(operator, all, other), new PythonSet(iterate(set)));

export const SET_METHODS = defineMethods<PythonSet>({
  "copy()": (set) => new PythonSet(iterate(set)),
  "union(*others)": combineAll("|"),
  "intersection(*others)": combineAll("&"),
  "difference(*others)": combineAll("-"),
  "symmetric_difference(other, /)": (set, [other]) => combineSets("^", set, other),
  "issubset(other, /)": (set, [other]) => set.isSubsetOf(new PythonSet(iterate(other))),
  "issuperset(other, /)": (set, [other]) => new PythonSet(iterate(other)).isSubsetOf(set),
  "isdisjoint(other, /)": (set, [other]) => combineSets("&", set, other).size() === 0,
  "add(item, /)": inPlace((set, [item]) => set.add(item)),
  "discard(item, /)": inPlace((set, [item]) => set.members.delete(hashKey(item))),
  "pop()": (set) => {
    const [first] = changing(set).members;
    if (!first) missingKey("pop from an empty set");
    set.members.delete(first[0]);
    return first[1];
  },
});
