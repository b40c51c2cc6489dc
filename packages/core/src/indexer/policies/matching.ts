// The console's forms use these, so nothing here may import Node or Prisma.
import { RE2JS } from "re2js";
import { compareText } from "../text.ts";
import type { Rule } from "./schemas.ts";

const codeOf = (character: string): number => character.codePointAt(0) ?? 0;
const literal = (character: string): string => `\\x{${codeOf(character).toString(16)}}`;

/** The inside of `[…]`. As in Python, a range that runs backwards holds nothing. */
function translateSet(inside: string): string {
  const negated = inside.startsWith("!");
  const members = inside
    .slice(negated ? 1 : 0)
    .replace(/(.)(?:-(.))?/gsu, (_, from: string, to: string = from) =>
      codeOf(from) <= codeOf(to) ? `${literal(from)}-${literal(to)}` : "",
    );
  if (members === "") return negated ? "." : "[^\\x{0}-\\x{10ffff}]";
  return `[${negated ? "^" : ""}${members}]`;
}

/** A set, whose first member may be "]", or any one character. */
const GLOB_TOKEN = /\[(!.[^\]]*|[^!][^\]]*)\]|./gsu;

/** Python's fnmatch: `*`, `?`, `[set]` and `[!set]`, with case. Matches in time linear in the name. */
export function compileGlob(pattern: string): RE2JS {
  const expression = pattern.replace(GLOB_TOKEN, (token, set?: string) => {
    if (set !== undefined) return translateSet(set);
    return token === "*" ? ".*" : token === "?" ? "." : literal(token);
  });
  return RE2JS.compile(expression, RE2JS.DOTALL);
}

/** The order in which rules are tried: by pattern, descending, which puts `disk.io.*` before `disk.*` before `*`. */
export const inRuleOrder = (rules: readonly Rule[]): Rule[] =>
  rules.toSorted((a, b) => compareText(b.metricPattern, a.metricPattern) || compareText(a.name, b.name));

/** Gives the rule that wins for a metric's name, if any does. */
export function ruleMatcher(rules: readonly Rule[]): (metricName: string) => Rule | undefined {
  const ordered = inRuleOrder(rules);
  const globs: RE2JS[] = [];
  return (metricName) =>
    ordered.find((rule, index) => {
      globs[index] ??= compileGlob(rule.metricPattern);
      return globs[index].matches(metricName);
    });
}
