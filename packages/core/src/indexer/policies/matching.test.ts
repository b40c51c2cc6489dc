import { expect, test } from "vitest";
import { ruleMatcher } from "./matching.ts";

const rule = (metricPattern, name = metricPattern) => ({ name, metricPattern, policyName: "low" });

test.each([
  ["*", "", true],
  ["disk.*", "disk.read.bytes", true],
  ["disk.*", "diskette", false],
  ["disk", "disk.read", false],
  ["cpu", "CPU", false],
  ["c?u", "c😀u", true],
  ["a*b", "a\nb", true],
  ["eth[0-3]", "eth2", true],
  ["eth[!0-3]", "eth2", false],
  ["eth[^0]", "eth^", true],
  ["[]]", "]", true],
  ["[!]]", "x", true],
  ["[a-]", "-", true],
  ["[z-a]", "m", false],
  ["[!z-a]", "m", true],
  ["[abc", "[abc", true],
  ["[!]", "[!]", true],
  ["(a+)\\d$", "(a+)\\d$", true],
  [`${"*a".repeat(120)}b`, "a".repeat(255), false],
])("the pattern %j on %j: %s", (pattern, name, matches) => {
  expect(ruleMatcher([rule(pattern)])(name) !== undefined).toBe(matches);
});

test("the pattern that sorts last wins, and then the name that sorts first", () => {
  const winner = ruleMatcher([rule("*"), rule("disk.io.*", "b"), rule("disk.*"), rule("disk.io.*", "a")]);
  expect(["disk.io.rate", "disk.size", "cpu"].map((name) => winner(name).name)).toEqual(["a", "disk.*", "*"]);
});
