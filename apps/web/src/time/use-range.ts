import { createParser, useQueryState } from "nuqs";
import { decodeRange, encodeRange, type Range } from "./range.ts";

const rangeParser = createParser<Range>({
  parse: decodeRange,
  serialize: encodeRange,
  eq: (one, other) => encodeRange(one) === encodeRange(other),
});

/** The page's time range, kept in its address. Each change is a step of history, so Back undoes a zoom. */
export const useRange = (fallback: Range) =>
  useQueryState("range", rangeParser.withDefault(fallback).withOptions({ history: "push" }));
