import { raise } from "../errors.ts";
import { character, convert, formatValue } from "../formatting/spec.ts";
import { deeper, spend } from "../limits.ts";
import { COMPARATORS, sorted } from "../runtime/comparison.ts";
import { Callable, call, defineFunctions, intArgument, textArgument } from "../runtime/functions.ts";
import { PythonSet } from "../runtime/hashed.ts";
import { iterate, listOf, PythonIterator, Range, sizeOf } from "../runtime/iteration.ts";
import { entriesOf, mappingOf, pairsOf } from "../runtime/mappings.ts";
import { round, unary } from "../runtime/numbers.ts";
import { binaryOperator } from "../runtime/operators.ts";
import { getSlice } from "../runtime/subscript.ts";
import { parseInteger, toFloat, toInt } from "../values/convert.ts";
import { floatValue, integerOf, isTruthy, Tuple, tupleOf, typeName, type Value } from "../values/model.ts";
import { pythonRepr, pythonStr } from "../values/repr.ts";
import { codePoints } from "../values/text.ts";

const [add, floorDivide, modulo, power] = (["+", "//", "%", "**"] as const).map(binaryOperator);

function* mapping(items: Iterable<Value>, change: (item: Value) => Value): Iterable<Value> {
  for (const item of items) yield change(item);
}

function* filtering(items: Iterable<Value>, test: Value): Iterable<Value> {
  for (const item of items) if (isTruthy(test === null ? item : call(test, [item]))) yield item;
}

function* zipping(sources: Iterable<Value>[], isStrict: boolean): Iterable<Value[]> {
  const iterators = sources.map((source) => source[Symbol.iterator]());
  while (iterators.length > 0) {
    spend(iterators.length);
    const row: Value[] = [];
    for (const iterator of iterators) {
      const { done, value } = iterator.next();
      if (done && isStrict && (row.length > 0 || iterators.some((other) => !other.next().done))) {
        raise("ValueError", "zip() arguments have different lengths");
      }
      if (done) return;
      row.push(value);
    }
    yield row;
  }
}

function extreme(name: "min" | "max", [first, others, key = null, fallback]: Value[]): Value {
  const isSingle = sizeOf(others) === 0;
  if (!isSingle && fallback !== undefined) {
    raise("TypeError", `Cannot specify a default for ${name}() with multiple positional arguments`);
  }
  const beats = COMPARATORS[name === "min" ? "<" : ">"];
  let best: { item: Value; rank: Value } | undefined;
  for (const item of isSingle ? iterate(first) : [first, ...iterate(others)]) {
    const rank = key === null ? item : call(key, [item]);
    if (!best || beats(rank, best.rank)) best = { item, rank };
  }
  if (best) return best.item;
  return fallback === undefined ? raise("ValueError", `${name}() arg is an empty sequence`) : fallback;
}

function hasOne(items: Value, truth: boolean): boolean {
  for (const item of iterate(items)) if (isTruthy(item) === truth) return true;
  return false;
}

function isInstance(value: Value, type: Value, depth = 0): boolean {
  if (type instanceof Tuple) return listOf(type).some((one) => isInstance(value, one, deeper(depth)));
  if (!(type instanceof Callable) || type.typeName !== "type") {
    raise("TypeError", "isinstance() arg 2 must be a type, a tuple of types, or a union");
  }
  return typeName(value) === type.name || (type.name === "int" && typeof value === "boolean");
}

function inBase(value: Value, spec: string): string {
  if (integerOf(value) === undefined) intArgument(value);
  return formatValue(value, spec);
}

function typeOf(value: Value): Callable {
  const name = typeName(value);
  return TYPES.get(name) ?? new Callable(name, () => raise("TypeError", `cannot create '${name}' instances`), "type");
}

const TYPES: Map<string, Callable> = new Map(
  defineFunctions(
    {
      "bool(x?, /)": ([value]) => isTruthy(value),
      "int(x?, /, base?)": ([value = 0, base]) => {
        if (base === undefined) return toInt(value);
        const radix = intArgument(base);
        if (radix < 0 || radix === 1 || radix > 36) raise("ValueError", "int() base must be >= 2 and <= 36, or 0");
        return parseInteger(textArgument(value), radix);
      },
      "float(x?, /)": ([value = 0]) => floatValue(toFloat(value)),
      "str(object?)": ([value = ""]) => pythonStr(value),
      "list(iterable?, /)": ([items = []]) => listOf(items),
      "tuple(iterable?, /)": ([items = []]) => tupleOf(listOf(items)),
      "set(iterable?, /)": ([items = []]) => new PythonSet(iterate(items)),
      "dict(source?, /, **kwargs)": ([source = [], named]) => mappingOf([...pairsOf(source), ...entriesOf(named)]),
      "range(start, stop?, step?, /)": (args) => {
        const [start, stop, step = 1] = (args.length === 1 ? [0, ...args] : args).map(intArgument);
        return new Range(start, stop, step);
      },
      "type(object, /)": ([value]) => typeOf(value),
    },
    "type",
  ),
);

const FUNCTIONS = defineFunctions({
  "len(obj, /)": ([value]) => sizeOf(value),
  "repr(obj, /)": ([value]) => pythonRepr(value),
  "ascii(obj, /)": ([value]) => convert(value, "a"),
  "format(value, format_spec?, /)": ([value, spec = ""]) => formatValue(value, textArgument(spec)),
  "isinstance(obj, class_or_tuple, /)": ([value, type]) => isInstance(value, type),
  "callable(obj, /)": ([value]) => value instanceof Callable,
  "abs(x, /)": ([value]) => unary("abs()", value),
  "round(number, ndigits?)": ([value, digits]) => round(value, digits),
  "pow(base, exp)": ([base, exponent]) => power(base, exponent),
  "divmod(x, y, /)": ([left, right]) => tupleOf([floorDivide(left, right), modulo(left, right)]),
  "bin(number, /)": ([value]) => inBase(value, "#b"),
  "oct(number, /)": ([value]) => inBase(value, "#o"),
  "hex(number, /)": ([value]) => inBase(value, "#x"),
  "chr(i, /)": ([code]) => character(intArgument(code), "ValueError"),
  "ord(c, /)": ([value]) => {
    const text = textArgument(value);
    return codePoints(text).length === 1
      ? (text.codePointAt(0) ?? 0)
      : raise("TypeError", "ord() expected a character");
  },
  "sum(iterable, /, start?)": ([items, start = 0]) => {
    const source = iterate(items);
    if (typeof start === "string") raise("TypeError", "sum() can't sum strings [use ''.join(seq) instead]");
    let total: Value = start;
    for (const item of source) total = add(total, item);
    return total;
  },
  "min(first, /, *others, key?, default?)": (args) => extreme("min", args),
  "max(first, /, *others, key?, default?)": (args) => extreme("max", args),
  "any(iterable, /)": ([items]) => hasOne(items, true),
  "all(iterable, /)": ([items]) => !hasOne(items, false),
  "sorted(iterable, /, *, key?, reverse?)": ([items, key = null, reverse = false]) =>
    sorted(listOf(items), key, intArgument(reverse) !== 0),
  "reversed(sequence, /)": ([items]) => {
    if (items instanceof PythonSet || items instanceof PythonIterator) {
      raise("TypeError", `'${typeName(items)}' object is not reversible`);
    }
    const backwards = items instanceof Range ? iterate(getSlice(items, [null, null, -1])) : listOf(items).reverse();
    return new PythonIterator("reversed", backwards);
  },
  "map(function, iterable, /, *others)": ([change, items, others]) => {
    const rows = zipping([items, ...iterate(others)].map(iterate), false);
    return new PythonIterator(
      "map",
      mapping(rows, (row) => call(change, row as Value[])),
    );
  },
  "filter(function, iterable, /)": ([test, items]) => new PythonIterator("filter", filtering(iterate(items), test)),
  "zip(*iterables, strict?)": ([sources, strict]) => {
    const rows = zipping(listOf(sources).map(iterate), isTruthy(strict));
    return new PythonIterator(
      "zip",
      mapping(rows, (row) => tupleOf(row as Value[])),
    );
  },
  "enumerate(iterable, start?)": ([items, start = 0]) => {
    if (integerOf(start) === undefined) intArgument(start);
    let count = 0;
    return new PythonIterator(
      "enumerate",
      mapping(iterate(items), (item) => tupleOf([add(start, count++), item])),
    );
  },
  "iter(iterable, /)": ([items]) =>
    items instanceof PythonIterator ? items : new PythonIterator("iterator", iterate(items)),
  "next(iterator, default?, /)": ([iterator, fallback]) => {
    if (!(iterator instanceof PythonIterator)) raise("TypeError", `'${typeName(iterator)}' object is not an iterator`);
    const { done, value } = iterator.next();
    if (!done) return value;
    return fallback === undefined ? raise("StopIteration", "") : fallback;
  },
  "reduce(function, iterable, initial?, /)": ([combine, items, initial]) => {
    let total: Value | undefined = initial;
    for (const item of iterate(items)) total = total === undefined ? item : call(combine, [total, item]);
    return total === undefined ? raise("TypeError", "reduce() of empty iterable with no initial value") : total;
  },
});

export const BUILTINS: ReadonlyMap<string, Callable> = new Map([...TYPES, ...FUNCTIONS]);
