import { raise } from "../errors.ts";
import { Callable, defineFunctions, defineMethods, type Method } from "../runtime/functions.ts";
import { listOf } from "../runtime/iteration.ts";
import { mappingOf } from "../runtime/mappings.ts";
import { typeName, type Value } from "../values/model.ts";
import { DICT_METHODS, LIST_METHODS, SET_METHODS, TUPLE_METHODS } from "./collection-methods.ts";
import { Members, URL_ATTRIBUTES } from "./modules.ts";
import { MATCH_METHODS, PATTERN_METHODS } from "./re.ts";
import { STR_SHAPING } from "./str-shaping.ts";
import { STR_SPLITTING } from "./str-splitting.ts";

// These tables are all that a dot can reach. No attribute is ever read from a JavaScript object.

const METHODS: [type: string, methods: Map<string, Method>][] = [
  ["str", STR_SPLITTING],
  ["str", STR_SHAPING],
  ["tuple", TUPLE_METHODS],
  ["list", TUPLE_METHODS],
  ["list", LIST_METHODS],
  ["dict", DICT_METHODS],
  ["set", SET_METHODS],
  ["float", defineMethods({ "is_integer()": (value) => Number.isInteger(Number(value)) })],
  ["re.Pattern", PATTERN_METHODS],
  ["re.Match", MATCH_METHODS],
];

const DICT_FUNCTIONS = new Map(
  defineFunctions({
    "fromkeys(iterable, value?, /)": ([keys, value = null]) => mappingOf(listOf(keys).map((key) => [key, value])),
  }),
);

/** The methods called `name`, by the name of their type. */
export function methodsNamed(name: string): Map<string, Method> {
  const found = new Map<string, Method>();
  for (const [type, methods] of METHODS) {
    const method = methods.get(name);
    if (method) found.set(type, method);
  }
  return found;
}

/** Whether any value but a module has this attribute. */
export const isAttribute = (name: string): boolean =>
  methodsNamed(name).size > 0 || DICT_FUNCTIONS.has(name) || URL_ATTRIBUTES.includes(name);

/** `str.strip`, which takes its string first. */
function unboundMethod(type: string, name: string, method: Method): Callable {
  return new Callable(name, ([self, ...args], keywords) => {
    if (self === undefined || typeName(self) !== type)
      raise("TypeError", `descriptor '${name}' needs a '${type}' object`);
    return method.run(self, method.signature.bind(args, keywords));
  });
}

export function attributeReader(name: string): (owner: Value) => Value {
  const methods = methodsNamed(name);
  return (owner) => {
    const method = methods.get(typeName(owner));
    if (method) return new Callable(name, (args, keywords) => method.run(owner, method.signature.bind(args, keywords)));
    if (owner instanceof Members && owner.members.has(name)) return owner.members.get(name) ?? null;
    if (owner instanceof Callable && owner.typeName === "type") {
      const ofType = methods.get(owner.name);
      if (ofType) return unboundMethod(owner.name, name, ofType);
      const ofDict = owner.name === "dict" && DICT_FUNCTIONS.get(name);
      if (ofDict) return ofDict;
    }
    return raise("AttributeError", `'${typeName(owner)}' object has no attribute '${name}'`);
  };
}
