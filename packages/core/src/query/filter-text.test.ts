import { expect, test } from "vitest";
import { parseFilterText } from "./filter-text.ts";

const [a, b, c] = [{ "=": { a: 1 } }, { "=": { b: 2 } }, { "=": { c: 3 } }];

test.each([
  ["a=1 or b=2 and not c=3", { or: [a, { and: [b, { not: c }] }] }],
  [" ( a = 1 ∨ b = 2 )\n∧ c = 3 ", { and: [{ or: [a, b] }, c] }],
  ["size≥-1.5e3", { "≥": { size: -1500 } }],
  ["note ne nonesuch", { ne: { note: "nonesuch" } }],
  [`'my-name' like "it's%"`, { like: { "my-name": "it's%" } }],
  ["x in [None, True, 'null', '', word]", { in: { x: [null, true, "null", "", "word"] } }],
  ["id=12345678123412341234123456789012", { "=": { id: "12345678123412341234123456789012" } }],
  ["id=7EED6CC3-EDC8-48C9-8EF6-8A36B9ACC91C", { "=": { id: "7EED6CC3-EDC8-48C9-8EF6-8A36B9ACC91C" } }],
])("reads %j", (text, tree) => {
  expect(parseFilterText(text)).toEqual(tree);
});

test.each([
  ["", 0, "a field's name, found the end"],
  ["a == 1", 3, "a value, found '= 1'"],
  ["a ~ 1", 2, "an operator"],
  ["a = 'x", 4, "a closing quote"],
  ["a = web-1", 7, "'and', 'or' or the end"],
  ["(a = 1", 6, "'and', 'or' or ')'"],
  ["a in [1 2]", 8, "',' or ']'"],
  ["(".repeat(100), 21, "at most 20 levels"],
])("says where %j goes wrong", (text, position, expected) => {
  const error = { kind: "invalid", position, message: expect.stringContaining(`Expected ${expected}`) };
  expect(() => parseFilterText(text)).toThrow(expect.objectContaining(error));
});
