import { expect, test } from "vitest";
import { requireBoundedJson } from "./json-bounds.ts";

test("what stands in a string is not counted", () => {
  const text = JSON.stringify([`\\"${"[{,:".repeat(1000)}\\`, 1]);
  expect(() => requireBoundedJson(text, 3)).not.toThrow();
  expect(() => requireBoundedJson(text, 2)).toThrow("more than 2 values");
});

test("each object's keys are counted apart, also around another", () => {
  const keys = '"k":0,'.repeat(130_000);
  expect(() => requireBoundedJson(`{${keys}"in":{${keys}"k":0}}`)).not.toThrow();
  expect(() => requireBoundedJson(`{${keys}"in":{},${keys}"k":0}`)).toThrow("more than 250000 keys");
});
