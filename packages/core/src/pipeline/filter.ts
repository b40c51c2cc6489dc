import { z } from "zod";
import { memoized } from "../base/index.ts";
import { compileGlob } from "../indexer/policies/matching.ts";

export type NameFilter = (name: string) => boolean;

const MAX_PATTERNS = 10_000;
const MAX_PATTERN_LENGTH = 255;

const excludes = (pattern: string) => pattern.startsWith("!");

/** As in Ceilometer, a pattern that starts with `*` may stand beside anything. */
const includes = (pattern: string) => !/^[!*]/.test(pattern);

/** A source's `meters` or `events`: `*`, names to include, or `!names` to exclude, with or without `*`. */
export const filterSchema = (noun: "meters" | "events") =>
  z
    .array(z.string("must be text").min(1, "must not be empty").max(MAX_PATTERN_LENGTH), `must be a list of ${noun}`)
    .min(1, `No ${noun} specified`)
    .max(MAX_PATTERNS)
    .refine((list) => !(list.some(includes) && list.some(excludes)), `Both included and excluded ${noun} specified`)
    .refine((list) => !(list.some(includes) && list.includes("*")), `Included ${noun} specified with wildcard`);

/** Patterns are Python's fnmatch. An exclusion wins; where there are only exclusions, all else passes. */
export function compileFilter(patterns: readonly string[]): NameFilter {
  const denied = patterns.filter(excludes).map((pattern) => compileGlob(pattern.slice(1)));
  const allowed = patterns.filter((pattern) => !excludes(pattern)).map(compileGlob);
  return memoized(
    (name) =>
      !denied.some((glob) => glob.matches(name)) &&
      (allowed.length === 0 || allowed.some((glob) => glob.matches(name))),
  );
}
