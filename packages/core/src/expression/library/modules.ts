import { unescape as decodePercents } from "node:querystring";
import { raise } from "../errors.ts";
import { deeper, spend } from "../limits.ts";
import { COMPARATORS } from "../runtime/comparison.ts";
import { Callable, defineFunctions, textArgument } from "../runtime/functions.ts";
import { PythonSet } from "../runtime/hashed.ts";
import { iterate, listOf } from "../runtime/iteration.ts";
import { entriesOf, isMapping, mappingOf, pairsOf } from "../runtime/mappings.ts";
import { binaryOperator, sequenceLike } from "../runtime/operators.ts";
import { getItem } from "../runtime/subscript.ts";
import { floatValue, PythonObject, Tuple, tupleOf, type Value } from "../values/model.ts";
import { pythonStr } from "../values/repr.ts";
import { JSON_MEMBERS } from "./json.ts";
import { RE_MEMBERS } from "./re.ts";

/** An object with fixed attributes, such as a module. */
export class Members extends PythonObject {
  readonly typeName: string;
  readonly members: ReadonlyMap<string, Value>;

  constructor(type: string, members: Iterable<[string, Value]>) {
    super();
    this.typeName = type;
    this.members = new Map(members);
  }
}

function copy(value: Value, copyItem: (item: Value) => Value): Value {
  if (Array.isArray(value)) return sequenceLike(value, listOf(value).map(copyItem));
  if (isMapping(value)) return mappingOf(entriesOf(value).map(([key, item]) => [key, copyItem(item)]));
  return value instanceof PythonSet ? new PythonSet(iterate(value)) : value;
}

const deepCopy = (value: Value, depth: number): Value => copy(value, (item) => deepCopy(item, deeper(depth)));

const COPY_MEMBERS = defineFunctions({
  "copy(x)": ([value]) => copy(value, (item) => item),
  "deepcopy(x)": ([value]) => deepCopy(value, 0),
});

const TWO_OPERANDS = {
  add: binaryOperator("+"),
  sub: binaryOperator("-"),
  mul: binaryOperator("*"),
  truediv: binaryOperator("/"),
  floordiv: binaryOperator("//"),
  mod: binaryOperator("%"),
  and_: binaryOperator("&"),
  or_: binaryOperator("|"),
  eq: COMPARATORS["=="],
  ne: COMPARATORS["!="],
  lt: COMPARATORS["<"],
  le: COMPARATORS["<="],
  gt: COMPARATORS[">"],
  ge: COMPARATORS[">="],
  getitem: getItem,
};

const OPERATOR_MEMBERS = [
  ...Object.entries(TWO_OPERANDS).flatMap(([name, run]) =>
    defineFunctions({ [`${name}(a, b, /)`]: ([a, b]) => run(a, b) }),
  ),
  ...defineFunctions({
    "itemgetter(item, /, *items)": ([first, others]) =>
      new Callable("itemgetter", (args) => {
        if (args.length !== 1) raise("TypeError", `itemgetter expected 1 argument, got ${args.length}`);
        const items = [first, ...iterate(others)].map((key) => getItem(args[0], key));
        return items.length === 1 ? items[0] : tupleOf(items);
      }),
  }),
];

const URL_PARTS = /^(?:([a-z][a-z\d+.-]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?/is;
const HOST_AND_PORT = /^(?:\[([^\]]*)\]|([^:]*))(?::(\d{1,5})$)?/;
export const URL_ATTRIBUTES = ["scheme", "netloc", "path", "query", "fragment", "hostname", "port"];

function paidText(value: Value): string {
  spend(20 + 2 * textArgument(value).length);
  return textArgument(value);
}

function splitUrl([url]: Value[]): Value {
  const [, scheme = "", netloc = "", path, query = "", fragment = ""] = URL_PARTS.exec(
    paidText(url),
  ) as RegExpExecArray;
  const [, address, name, port] = HOST_AND_PORT.exec(netloc.slice(netloc.lastIndexOf("@") + 1)) as RegExpExecArray;
  const hostname = (address ?? name).toLowerCase() || null;
  const parts = [scheme.toLowerCase(), netloc, path, query, fragment, hostname, port ? Number(port) : null];
  return new Members(
    "SplitResult",
    URL_ATTRIBUTES.map((attribute, index) => [attribute, parts[index]]),
  );
}

function quote(value: Value, safe: Value): string {
  const kept = new Set(paidText(safe).replace(/\P{ASCII}/gu, ""));
  return paidText(value).replace(/[^\w.~-]/gu, (character) => {
    spend(20);
    return kept.has(character) ? character : Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&");
  });
}

const quotePlus = (value: Value, safe: Value = ""): string =>
  quote(value, `${textArgument(safe)} `).replaceAll(" ", "+");

const unquote = (value: Value): string => paidText(value).replace(/(?:%[\da-f]{2})+/gi, (run) => decodePercents(run));

const queryPairs = (query: Value) =>
  [...new URLSearchParams(`?${paidText(query)}`)].filter(([, value]) => value !== "");

const URL_MEMBERS = defineFunctions({
  "urlparse(url)": splitUrl,
  "urlsplit(url)": splitUrl,
  "quote(string, safe?)": ([text, safe = "/"]) => quote(text, safe),
  "quote_plus(string, safe?)": ([text, safe]) => quotePlus(text, safe),
  "unquote(string)": ([text]) => unquote(text),
  "unquote_plus(string)": ([text]) => unquote(textArgument(text).replaceAll("+", " ")),
  "urlencode(query)": ([query]) => {
    if (!isMapping(query) && !listOf(query).every((pair) => pair instanceof Tuple))
      raise("TypeError", "not a valid non-string sequence or mapping object");
    const fields = pairsOf(query).map((pair) => pair.map((part) => quotePlus(pythonStr(part))).join("="));
    return fields.join("&");
  },
  "parse_qsl(qs)": ([query]) => queryPairs(query).map(tupleOf),
  "parse_qs(qs)": ([query]) => {
    const lists = new Map<string, Value[]>();
    for (const [name, value] of queryPairs(query)) {
      if (!lists.get(name)?.push(value)) lists.set(name, [value]);
    }
    return mappingOf([...lists]);
  },
});

/** The harmless parts of the modules that Ceilometer's operations can see, by the names that they have there. */
export const MODULES: ReadonlyMap<string, Members> = new Map(
  Object.entries({
    copy: COPY_MEMBERS,
    json: JSON_MEMBERS,
    operator: OPERATOR_MEMBERS,
    re: RE_MEMBERS,
    time: defineFunctions({ "time()": () => floatValue(Date.now() / 1000) }),
    urlparse: URL_MEMBERS,
  }).map(([name, members]) => [name, new Members("module", members)]),
);
