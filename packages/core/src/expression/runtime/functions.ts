import { raise } from "../errors.ts";
import { spend } from "../limits.ts";
import { getOwn, keysOf, setOwn } from "../values/dict.ts";
import { type Dict, integerOf, PythonObject, tupleOf, typeName, type Value } from "../values/model.ts";

/** Matches a call's arguments to parameters written as in Python, with `?` after the optional ones. */
export class Signature {
  /** The order of the values that `bind` returns. */
  readonly names: string[] = [];
  readonly #function: string;
  readonly #required: number[] = [];
  #positional = 0;
  #positionalOnly = 0;
  #rest = -1;
  #keywords = -1;
  readonly #isPlain: boolean;

  constructor(name: string, parameters: readonly string[]) {
    this.#function = name;
    let afterStar = false;
    for (const parameter of parameters) {
      const index = this.names.length;
      afterStar ||= parameter.startsWith("*");
      if (parameter === "/") this.#positionalOnly = index;
      if (parameter === "/" || parameter === "*") continue;
      this.names.push(parameter.replace(/[*?]/g, ""));
      if (parameter.startsWith("**")) this.#keywords = index;
      else if (parameter.startsWith("*")) this.#rest = index;
      else if (!parameter.endsWith("?")) this.#required.push(index);
      if (!afterStar) this.#positional++;
    }
    this.#isPlain = this.#rest < 0 && this.#keywords < 0 && this.#required.every((index) => index < this.#positional);
  }

  /** From text such as `split(sep?, maxsplit?)`. */
  static parse(text: string): [name: string, signature: Signature] {
    const [name, ...parameters] = text.split(/[(), ]+/).filter(Boolean);
    return [name, new Signature(name, parameters)];
  }

  /** One value for each name; undefined for an optional one that was left out. It may return `args` itself. */
  bind(args: Value[], keywords?: Dict): Value[] {
    const fits = args.length <= this.#positional;
    if (this.#isPlain && fits && !keywords && args.length >= this.#required.length) return args;
    if (!fits && this.#rest < 0) this.#refuse(`takes at most ${this.#positional} arguments (${args.length} given)`);
    spend(this.names.length);
    const bound = args.slice(0, this.#positional);
    const others: Dict = {};
    if (this.#rest >= 0) bound[this.#rest] = tupleOf(args.slice(this.#positional));
    if (this.#keywords >= 0) bound[this.#keywords] = others;
    for (const name of keywords ? keysOf(keywords) : []) {
      const value = getOwn(keywords, name) as Value;
      const index = this.names.indexOf(name, this.#positionalOnly);
      if (index >= 0 && index !== this.#rest && index !== this.#keywords) {
        if (bound[index] !== undefined) this.#refuse(`got multiple values for argument '${name}'`);
        bound[index] = value;
      } else if (this.#keywords >= 0) setOwn(others, name, value);
      else this.#refuse(`got an unexpected keyword argument '${name}'`);
    }
    const missing = this.#required.find((index) => bound[index] === undefined);
    if (missing !== undefined) this.#refuse(`missing required argument '${this.names[missing]}'`);
    return bound;
  }

  #refuse(reason: string): never {
    return raise("TypeError", `${this.#function}() ${reason}`);
  }
}

export class Callable extends PythonObject {
  readonly typeName: "function" | "type";
  readonly name: string;
  /** Takes ownership of `args`. */
  readonly call: (args: Value[], keywords?: Dict) => Value;

  constructor(name: string, call: Callable["call"], type: Callable["typeName"] = "function") {
    super();
    this.typeName = type;
    this.name = name;
    this.call = call;
  }

  override equals(other: Value): boolean {
    return this.typeName === "type" && other instanceof Callable && other.name === this.name;
  }

  override repr(): string {
    return this.typeName === "type" ? `<class '${this.name}'>` : `<function ${this.name}>`;
  }
}

export function call(callee: Value, args: Value[], keywords?: Dict): Value {
  if (!(callee instanceof Callable)) raise("TypeError", `'${typeName(callee)}' object is not callable`);
  spend(2);
  return callee.call(args, keywords);
}

/** Functions by name, from their code by signature. */
export function defineFunctions(
  table: Record<string, (args: Value[]) => Value>,
  type?: Callable["typeName"],
): [string, Callable][] {
  return Object.entries(table).map(([text, run]) => {
    const [name, signature] = Signature.parse(text);
    return [name, new Callable(name, (args, keywords) => run(signature.bind(args, keywords)), type)];
  });
}

export interface Method {
  signature: Signature;
  run(self: Value, args: Value[]): Value;
}

export function defineMethods<Self extends Value>(
  table: Record<string, (self: Self, args: Value[]) => Value>,
): Map<string, Method> {
  return new Map(
    Object.entries(table).map(([text, run]) => {
      const [name, signature] = Signature.parse(text);
      return [name, { signature, run }];
    }),
  );
}

export function intArgument(value: Value): number {
  const integer = integerOf(value);
  if (integer === undefined) raise("TypeError", `'${typeName(value)}' object cannot be interpreted as an integer`);
  if (typeof integer === "bigint" && BigInt.asIntN(64, integer) !== integer) {
    raise("OverflowError", "Python int too large to convert to C ssize_t");
  }
  return Number(integer);
}

export function textArgument(value: Value): string {
  return typeof value === "string" ? value : raise("TypeError", `must be str, not ${typeName(value)}`);
}
