import { expect, test } from "vitest";
import { slotAtEnd } from "./slot.ts";

test.each([
  ["(agg", "operator", 1],
  ["(aggregate ", "statistic", 11],
  ["(aggregate sum (", "operator", 16],
  ["(resample max 1", "period", 14],
  ['(metric "my lo', "metric", 8],
  ["(metric cpu me", "reading", 12],
  ["(metric (cpu mean) (", "metric", 20],
  ["(metric (abs ", "reading", 13],
  ["(+ (metric a mean) ", "value", 19],
])("after %j comes a word for %s", (text, wants, from) => {
  expect(slotAtEnd(text)).toEqual({ wants, from });
});

test.each(["", "(metric a mean)", "(metric a mean ", "(nope "])("nothing is suggested after %j", (text) => {
  expect(slotAtEnd(text)).toBeNull();
});
