// Finds the measures whose values pass a test such as {"and": [{">": 10}, {"=": [{"%": 2}, 0]}]}.
import { z } from "zod";
import { type Caller, OrzoError, parseInput, type StopSignal } from "../base/index.ts";
import type { Core } from "../core.ts";
import { type Metric, uuidText } from "../indexer/index.ts";
import { selectMetricsById } from "../indexer/metrics/select.ts";
import type { Damage } from "../measures/index.ts";
import { pointsWhere } from "../series/align.ts";
import { ARITHMETIC, type Arithmetic, isArithmetic } from "./arithmetic.ts";
import { withBudget } from "./budget.ts";
import { operatorNamed } from "./language/index.ts";
import { granularitySchema, MAX_METRIC_IDS, type Measures, rangeFields, readEach } from "./measures.ts";

const MAX_DEPTH = 20;
const MAX_TERMS = 200;

/** Anything but 0 is true. */
type Term = (value: number) => number;

const all =
  (terms: Term[]): Term =>
  (value) =>
    Number(terms.every((term) => term(value) !== 0));
const any =
  (terms: Term[]): Term =>
  (value) =>
    Number(terms.some((term) => term(value) !== 0));
const none =
  (terms: Term[]): Term =>
  (value) =>
    Number(terms.every((term) => term(value) === 0));

const CONNECTIVES = new Map(Object.entries({ and: all, "∧": all, or: any, "∨": any, not: none }));

const invalid = (message: string) => new OrzoError("invalid", `Invalid query: ${message}`, { field: ["test"] });

function arithmeticOf(word: string): Arithmetic {
  const operator = operatorNamed(word);
  if (operator?.parameters.length === 2 && isArithmetic(operator.name)) return ARITHMETIC[operator.name];
  throw invalid(`Unknown operator ${word.slice(0, 40)}`);
}

function compileTest(test: unknown): { passes: (value: number) => boolean; terms: number } {
  let terms = 0;
  const compile = (input: unknown, depth: number): Term => {
    if (depth > MAX_DEPTH) throw invalid(`it may nest ${MAX_DEPTH} deep`);
    if (++terms > MAX_TERMS) throw invalid(`it may have ${MAX_TERMS} terms`);
    if (typeof input === "number" && depth > 0) return () => input;
    const entries = typeof input === "object" && input !== null && !Array.isArray(input) ? Object.entries(input) : [];
    if (entries.length !== 1) throw invalid("expected a dictionary with one operator");
    const [[word, given]] = entries;
    const within = (items: unknown[]) => items.map((item) => compile(item, depth + 1));

    const connect = CONNECTIVES.get(word);
    if (connect) {
      if (Array.isArray(given)) return connect(within(given));
      throw invalid(`${word} takes a list`);
    }
    const apply = arithmeticOf(word);
    if (typeof given === "number") return (value) => apply(value, given);
    if (!Array.isArray(given) || given.length !== 2) throw invalid(`${word} takes a number, or a list of two terms`);
    const [left, right] = within(given);
    return (value) => apply(left(value), right(value));
  };
  const whole = compile(test, 0);
  return { passes: (value) => whole(value) !== 0, terms };
}

const measureSearchSchema = z.strictObject({
  /** Those that do not exist are left out of the answer. */
  metricIds: z.array(uuidText).max(MAX_METRIC_IDS),
  test: z.unknown(),
  method: z.string().default("mean"),
  /** With none, each metric's own. */
  granularities: z.array(granularitySchema).max(100).default([]),
  ...rangeFields,
});

export async function searchMeasures(
  core: Core,
  caller: Caller,
  input: z.input<typeof measureSearchSchema>,
  signal?: StopSignal,
): Promise<{ found: { metric: Metric; measures: Measures[] }[]; damage: Damage[] }> {
  const { metricIds, test, ...reading } = parseInput(measureSearchSchema, input);
  const { passes, terms } = compileTest(test);
  return withBudget(signal, async (budget) => {
    const metrics = [...(await selectMetricsById(core, caller, metricIds)).values()];
    const { measures, damage } = await readEach(core, caller, metrics, reading, budget);
    for (const one of measures.flat()) {
      budget.spendCells(one.times.length * terms);
      Object.assign(one, pointsWhere(one, passes));
      budget.spendPoints(one.times.length);
      await budget.pause();
    }
    return { found: metrics.map((metric, at) => ({ metric, measures: measures[at] })), damage };
  });
}
