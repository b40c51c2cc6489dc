import { describe, expect, test } from "vitest";
import { compileExpression, parseJson, pythonRepr, toJson } from "./index.ts";

const compile = (source) => compileExpression(source, { variables: ["value"] });
const run = (source, value = null) => compile(source).evaluate({ value });

test.each([
  ["value.split ('$')[0].strip()", '" ann $ x"', "'ann'"],
  ["value or { 'id': '' }", '""', "{'id': ''}"],
  ["value['a'][0] if 'a' in value else 0", '{"a": [1.0]}', "1.0"],
  ["value + 1", "9007199254740992", "9007199254740993"],
  ["10 ** -5, 7 // -2, 2 ** 0.5 > 1.41, round(2.5), 6 / 3", "0", "(1e-05, -4, True, 2, 2.0)"],
  ["sum(c['ops'] for c in value if c.get('ops'))", '[{"ops": 2}, {}, {"ops": 3}]', "5"],
  ["list(map(str.strip, value))", '[" a "]', "['a']"],
  ["sorted(value, key=operator.itemgetter('n'))[0]", '[{"n": 2}, {"n": 1}]', "{'n': 1}"],
  ["re.search(r'(?P<n>\\d+) GB', value, re.I).groupdict()", '"has 20 gb"', "{'n': '20'}"],
  ["re.compile('-').sub('', value, count=1)", '"a-b-c"', "'ab-c'"],
  ["urlparse.parse_qs(urlparse.urlparse(value).query)", '"http://h/p?m=a+b&m=%C3%A9"', "{'m': ['a b', 'é']}"],
  ["urlparse.urlparse(value).hostname, urlparse.urlparse(value).port", '"http://u@[::1]:80/"', "('::1', 80)"],
  ["{3, 1, 3.0}.union([2])", "0", "{3, 1, 2}"],
  ["(lambda it: (any(it), list(it)))(iter(value))", "[0, 1, 2]", "(True, [2])"],
  ["value.get('constructor'), 'toString' in value, {'__proto__': 1}", "{}", "(None, False, {'__proto__': 1})"],
])("%s on %s gives %s", (source, json, shown) => {
  expect(pythonRepr(run(source, parseJson(json)))).toBe(shown);
});

test.each([
  ["", "SyntaxError: unexpected end at position 1"],
  ["value[0", "SyntaxError: unexpected end, expected ']' at position 8"],
  ["value + 'a", "SyntaxError: unterminated string literal at position 9"],
  ["f'{value +}'", "SyntaxError: unexpected end at position 11"],
  ["(x := 1)", "SyntaxError: unexpected ':', expected ')' at position 4"],
  ["b'a'", "SyntaxError: bytes are not supported at position 1"],
  ["1 + valeu", "NameError: name 'valeu' is not defined at position 5"],
  ["__import__('os')", "NameError: name '__import__' is not defined at position 1"],
  ["globalThis", "NameError: name 'globalThis' is not defined at position 1"],
  ["value.constructor", "AttributeError: no value has an attribute 'constructor' at position 7"],
  ["value.__class__()", "AttributeError: no value has an attribute '__class__' at position 7"],
  ["time.sleep(1)", "AttributeError: 'time.sleep' is not supported at position 6"],
  ["(".repeat(200), "LimitError: the expression is nested more than 100 deep at position 101"],
  ["1+".repeat(4000).concat("1"), "LimitError: the expression chains more than 400 operations"],
  [" ".repeat(10_001), "LimitError: the expression is longer than 10000 characters"],
])("source %# fails to compile", (source, message) => {
  expect(() => compile(source)).toThrow(message);
});

test.each([
  ["{}['user']", "KeyError: 'user'"],
  ["{}['__proto__']", "KeyError: '__proto__'"],
  ["[]['length']", "TypeError: list indices must be integers or slices, not str"],
  ["[][0]", "IndexError: list index out of range"],
  ["value.split()", "AttributeError: 'NoneType' object has no attribute 'split'"],
  ["'{0.constructor}'.format('')", "AttributeError: 'str' object has no attribute 'constructor'"],
  ["'a' + 1", 'TypeError: can only concatenate str (not "int") to str'],
  ["int('x')", "ValueError: invalid literal for int() with base 10: 'x'"],
  ["1 / 0", "ZeroDivisionError: division by zero"],
])("%s raises %s", (source, message) => {
  expect(() => run(source)).toThrow(message);
});

test.each([
  "'a' * 10**9",
  "[0] * 10**9",
  "9**9**9",
  "1 << 10**12",
  "list(range(10**12))",
  "[0 for a in range(999) for b in range(999) for c in range(999)]",
  "'%999999999d' % 1",
  "f'{1:0999999999,}'",
  "'{:.999999999f}'.format(1)",
  "'a'.center(10**9)",
  "('a' * 10**5).replace('a', 'b' * 10**5)",
  "json.dumps([[1]], indent=10**9)",
  "(lambda f: f(f))(lambda f: f(f))",
  "reduce(lambda a, _: a + a, range(99), 'a')",
  "reduce(lambda a, _: [a, a], range(99), 0)",
  "reduce(lambda a, _: [a], range(999), 0)",
  "list(reduce(lambda a, _: map(str, a), range(9999), [1]))",
  "str(['a' * 10**6] * 10**6)",
  "re.search('(a|b){900}c', 'a' * 10**6)",
])("%s passes a limit", (source) => {
  expect(() => run(source)).toThrow(/^LimitError/);
});

test("a lazy result is read by the next expression, with the variables that it was made with", () => {
  const scope = { value: [1, 2] };
  const lazy = compile("filter(lambda v: v == value[1], value)").evaluate(scope);
  scope.value = lazy;
  expect(compile("list(value)").evaluate(scope)).toEqual([2]);
});

test("results are plain values wherever that is exact", () => {
  expect(run("{'a': [1, 2.5, None, 'x']}")).toStrictEqual({ a: [1, 2.5, null, "x"] });
  expect(toJson(run("[(1, 2.0), {3}, {4: 5}, {'a': 1}.keys()]"))).toBe('[[1,2.0],[3],{"4":5},["a"]]');
});

test("a change to the input lasts, unless the evaluation fails; literals are new each time", () => {
  const value = { list: [1], other: 2 };
  run("value['list'].append(2)", value);
  expect(() => run("[value.pop('other'), value['list'].clear(), 1 / 0]", value)).toThrow("ZeroDivisionError");
  expect(() => run("value['list'].append(value)", value)).toThrow("LimitError");
  expect(value).toEqual({ list: [1, 2], other: 2 });
  const popping = compile("[1, 2].pop()");
  expect([popping.evaluate({}), popping.evaluate({})]).toEqual([2, 2]);
});

describe("in a namespace", () => {
  const sample = { volume: 3, type: "gauge", resource_metadata: { cpu_number: 4, items: 7, disk: { gb: 2 } } };

  test.each([
    ["100.0 / (10**9 * (resource_metadata.cpu_number or 1))", "2.5e-08"],
    ["resource_metadata.no.such['thing'] or nothing or 1", "1"],
    ["resource_metadata.items + resource_metadata['disk'].gb", "9"],
    ["max(volume, 5) if type == 'gauge' and isinstance(volume, int) else 0", "5"],
    ["resource_metadata.constructor or __proto__ or 0", "0"],
  ])("%s gives %s", (source, shown) => {
    expect(pythonRepr(compileExpression(source, { namespace: true }).evaluate(sample))).toBe(shown);
  });

  test("an unknown function fails to compile", () => {
    expect(() => compileExpression("open(volume)", { namespace: true })).toThrow("'open' is not defined at position 1");
  });
});
