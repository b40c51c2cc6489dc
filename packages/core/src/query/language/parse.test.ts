import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE, SECOND } from "../../base/index.ts";
import { ExpressionError, parseExpression } from "./index.ts";

const plain = (input) =>
  JSON.stringify(parseExpression(input), (key, value) => (key === "position" ? undefined : value));

function refusalOf(input) {
  try {
    parseExpression(input);
  } catch (error) {
    if (error instanceof ExpressionError) return error;
    throw error;
  }
  throw new Error("It was accepted");
}

test.for([
  ["(× 2 (metric cpu mean))", ["mul", 2, ["metric", "cpu", "mean"]]],
  ["(metric (a mean)\n\t(b max))", ["metric", ["a", "mean"], ["b", "max"]]],
  [`(metric "fan (left)" 'mean')`, ["metric", "fan (left)", "mean"]],
  ["(rolling rate:sum 2 (metric a mean))))", ["rolling", "rate:sum", "2", ["metric", ["a", "mean"]]]],
  ["(* (metric a mean) 1e0)", ["*", ["metric", "a", "mean"], true]],
])("reads %s as its lists", ([text, lists]) => {
  expect(plain(text)).toBe(plain(lists));
});

test.for([
  [60, MINUTE],
  ["0.5", SECOND / 2],
  ["1h30m", 90 * MINUTE],
  ["5 Minutes", 5 * MINUTE],
  ["1 day, 1:00:00", DAY + HOUR],
  ["1m", MINUTE],
  ["M", "M"],
])("reads the period %s", ([word, period]) => {
  expect(parseExpression(["resample", "95pct", word, ["metric", "a", "mean"]])).toMatchObject({ period });
});

// The text at fault is between « and ».
test.for([
  ["«»", "Expected '(', found end of text"],
  ["«cpu»", "Expected '(', found 'cpu'"],
  ["(abs (metric a mean)«»", "Expected ')', found end of text"],
  ["(metric a mean) «(»metric b mean)", "Expected end of text"],
  ['(metric «"a mean)»', 'Expected a closing "'],
  ["(abs «()»)", "Expected an operator"],
  ["(abs («constructor» 1))", "There is no operator 'constructor'"],
  ["«(+ (metric a mean))»", "Expected (+ value value)"],
  ["(clip (metric a mean) 1 2 «3»)", "Expected (clip value value [value])"],
  ["(+ «two» (metric a mean))", "+ expects a number or an expression, found 'two'"],
  ["(aggregate «last» (metric a mean))", "aggregate expects one of mean,"],
  ["(aggregate sum «(+ 1 2)»)", "expects an expression with a metric"],
  ["(rolling sum «0» (metric a mean))", "a whole number, at least 1"],
  ["(resample sum «5x» (metric a mean))", "a length of time"],
  ["(resample sum «-5» (metric a mean))", "a length of time"],
  ["(metric (a mean) «(b)»)", "a metric and a method"],
  ["«(+ 1 2)»", "At least one 'metric' is required"],
])("points at the fault in %s", ([marked, message]) => {
  const error = refusalOf(marked.replace(/[«»]/g, ""));
  expect(error.message).toContain(message);
  expect(error.position).toEqual({ start: marked.indexOf("«"), end: marked.indexOf("»") - 1 });
});

test("takes 64 levels, and refuses more of anything", () => {
  const nested = (depth) => `${"(abs ".repeat(depth - 1)}(metric a mean)${")".repeat(depth - 1)}`;
  expect(parseExpression(nested(64)).operator).toBe("abs");
  const tooMuch = [
    nested(65),
    "(".repeat(1e6),
    JSON.parse(`${"[".repeat(1e5)}${"]".repeat(1e5)}`),
    `(metric ${"(a mean) ".repeat(20_000)})`,
    `(metric ${"a".repeat(256)} mean)`,
  ];
  expect(tooMuch.map((input) => refusalOf(input).fault)).toEqual(tooMuch.map(() => "limit"));
});

test.for([[null], [{}], [["abs", null]], [["abs", {}]]])("refuses %j", ([input]) => {
  expect(refusalOf(input).fault).toBe("not-a-list");
});
