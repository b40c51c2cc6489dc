import { expect, test } from "vitest";
import { indentJson } from "./json.ts";

test("JSON is laid out as JSON.stringify would", () => {
  const value = { a: [1, { b: null }], 'c", {': " x: [y]\\", d: {}, e: [] };
  expect(indentJson(JSON.stringify(value))).toBe(JSON.stringify(value, null, 2));
  expect(indentJson(JSON.stringify(value, null, 4))).toBe(JSON.stringify(value, null, 2));
});

test("numbers stay as they are written", () => {
  expect(indentJson("[12345678901234567891, 1.0, NaN]")).toBe("[\n  12345678901234567891,\n  1.0,\n  NaN\n]");
});
