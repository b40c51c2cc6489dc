import fc from "fast-check";
import { expect, test } from "vitest";
import { getOwn, parseJson, pythonStr, toJson } from "../index.ts";

test.each([
  ["[1, 1.0, 1.50, 1e3, -0, -0.0, 1e16, 1.5e-7, 0.0001]", "[1, 1.0, 1.5, 1000.0, 0, -0.0, 1e+16, 1.5e-07, 0.0001]"],
  ["[9007199254740993, -18446744073709551616]", "[9007199254740993, -18446744073709551616]"],
  ["[NaN, Infinity, -Infinity, 1e999, true, null]", "[nan, inf, -inf, inf, True, None]"],
  ['{"b": 1, "10": 2.0, "2" : {"1": 0}}', "{'b': 1, '10': 2.0, '2': {'1': 0}}"],
  ['["1.0", "a\\"NaN", "\\\\", 2.0, "it\'s"]', `['1.0', 'a"NaN', '\\\\', 2.0, "it's"]`],
  ['{"__proto__": 1.0, "toJSON": 2}', "{'__proto__': 1.0, 'toJSON': 2}"],
  ["2.0", "2.0"],
  ["[1700000000123456789]", "[1700000000123456789]"],
])("%s is read as Python reads it, and written back", (text, shown) => {
  expect(pythonStr(parseJson(text))).toBe(shown);
  expect(pythonStr(parseJson(toJson(parseJson(text))))).toBe(shown);
});

test.each(["", "{1.0: 2}", "[01.0]", "[1.0 2]", "[-NaN]", '{"secret": hunter2}', '"open'])("%j is refused", (text) => {
  expect(() => parseJson(text)).toThrow(/^not valid JSON(?!.*hunter2)/);
});

test("nesting and integers have limits", () => {
  expect(() => parseJson("[".repeat(1e6))).toThrow("nested more than 200 deep");
  expect(() => parseJson("9".repeat(5000))).toThrow("more than 4300 digits");
});

test("prototypes are out of reach", () => {
  const value = parseJson('{"1": 1, "__proto__": {"admin": true}}');
  expect([value.admin, getOwn(value, "constructor"), getOwn([], "length")]).toEqual([undefined, undefined, undefined]);
});

test("any JSON value comes back", () => {
  const roundTrip = (value) => JSON.stringify(parseJson(toJson(value))) === JSON.stringify(value);
  fc.assert(fc.property(fc.jsonValue(), roundTrip), { seed: 1, numRuns: 300 });
});
