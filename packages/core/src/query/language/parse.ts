import { STATISTICS } from "../../series/statistics.ts";
import { type Expression, ExpressionError, type MetricsExpression, type Operation } from "./expression.ts";
import { type Form, type List, readLists, readText } from "./forms.ts";
import { METHODS_FOR, type Operator, operatorNamed, type Parameter } from "./operators.ts";
import { readCount, readNumber, readPeriod } from "./words.ts";

const EXPECTED: Record<Parameter, string> = {
  series: "an expression with a metric in it",
  value: "a number or an expression",
  statistic: `one of ${STATISTICS.join(", ")}, or one of them after rate:`,
  method: "an aggregation method, such as mean, last or 95pct",
  period: "a length of time, such as 300 or 1h, or one of Y, H, Q, M, W",
  count: "a whole number, at least 1",
  metrics: "a metric and a method, or such pairs in brackets",
};

const readsMetric = (operand: Expression | number): boolean =>
  typeof operand !== "number" && (operand.operator === "metric" || operand.operands.some(readsMetric));

const usageOf = (word: string, { parameters, lastIsOptional }: Operator) =>
  `(${word} ${parameters.map((name, at) => (lastIsOptional && at === parameters.length - 1 ? `[${name}]` : name)).join(" ")})`;

function misfit(word: string, parameter: Parameter, form: Form): ExpressionError {
  const found = "word" in form ? `, found '${form.word}'` : "";
  return new ExpressionError("operation", `${word} expects ${EXPECTED[parameter]}${found}`, form.position, word);
}

function parseMetrics(list: List): MetricsExpression {
  const given = list.items.slice(1);
  const pairs = "word" in given[0] ? [{ items: given, position: list.position }] : given;
  const references = pairs.map((pair) => {
    if ("word" in pair || pair.items.length !== 2) throw misfit("metric", "metrics", pair);
    const [name, method] = pair.items;
    if (!("word" in name && "word" in method)) throw misfit("metric", "metrics", pair);
    return { name: name.word, method: method.word, position: name.position };
  });
  return { operator: "metric", references, position: list.position };
}

/** Puts one argument in its place, or says that it does not fit. */
function takeArgument(operation: Operation, parameter: Parameter, form: Form): boolean {
  if (parameter === "series" || parameter === "value") {
    const operand = "word" in form ? readNumber(form.word) : parseList(form);
    if (operand === undefined) return false;
    operation.operands.push(operand);
    return parameter === "value" || readsMetric(operand);
  }
  if (!("word" in form)) return false;
  if (parameter === "statistic" || parameter === "method") {
    operation.method = form.word;
    return METHODS_FOR[parameter].includes(form.word);
  }
  if (parameter === "period") {
    operation.period = readPeriod(form.word);
    return operation.period !== undefined;
  }
  operation.count = readCount(form.word);
  return operation.count !== undefined;
}

function parseList(list: List): Expression {
  const { position } = list;
  const [head, ...given] = list.items;
  if (!head) throw new ExpressionError("empty", "Expected an operator, found an empty list", position);
  if (!("word" in head)) throw new ExpressionError("operation", "Expected an operator, found a list", head.position);
  const { word } = head;
  const operator = operatorNamed(word);
  if (!operator) throw new ExpressionError("operation", `There is no operator '${word}'`, head.position, word);

  const { name, parameters, lastIsOptional } = operator;
  if (name === "metric" && given.length > 0) return parseMetrics(list);
  const fewest = parameters.length - (lastIsOptional ? 1 : 0);
  if (name === "metric" || given.length < fewest || given.length > parameters.length) {
    const message = `Expected ${name === "metric" ? "(metric name method)" : usageOf(word, operator)}`;
    const at = given[parameters.length]?.position ?? position;
    throw new ExpressionError(given.length === 0 ? "no-arguments" : "operation", message, at, word);
  }
  const operation: Operation = { operator: name, operands: [], position };
  for (const [at, form] of given.entries()) {
    if (!takeArgument(operation, parameters[at], form)) throw misfit(word, parameters[at], form);
  }
  return operation;
}

/** Takes text, `(* 2 (metric cpu mean))`, or the same as lists. Throws an ExpressionError. */
export function parseExpression(input: unknown): Expression {
  const expression = parseList(typeof input === "string" ? readText(input) : readLists(input));
  if (readsMetric(expression)) return expression;
  throw new ExpressionError("no-metric", "At least one 'metric' is required", expression.position);
}
