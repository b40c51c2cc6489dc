import { AGGREGATION_METHODS, RATE_PREFIX } from "../../series/methods.ts";
import { STATISTICS } from "../../series/statistics.ts";

/**
 * - `series`: an expression with a metric in it; `value`: that, or a number.
 * - `statistic`, `method`: one of `METHODS_FOR` it.
 * - `period`: a length of time, or a calendar period; `count`: a whole number from 1.
 * - `metrics`: a name and a method, or any number of such pairs in brackets.
 */
export type Parameter = "series" | "value" | "statistic" | "method" | "period" | "count" | "metrics";

export interface Operator {
  name: string;
  aliases?: readonly string[];
  parameters: readonly Parameter[];
  lastIsOptional?: boolean;
  meaning: string;
}

const ONE = ["value"] as const;
const TWO = ["value", "value"] as const;
const SERIES = ["series"] as const;

const TABLE = [
  { name: "metric", parameters: ["metrics"], meaning: "The measures of metrics, by id or by name." },
  { name: "aggregate", parameters: ["statistic", "series"], meaning: "Combines the series into one, at each time." },
  { name: "resample", parameters: ["method", "period", "series"], meaning: "Turns each series into longer buckets." },
  {
    name: "rolling",
    parameters: ["statistic", "count", "series"],
    meaning: "A statistic of each series over that many points, up to each one.",
  },
  { name: "increase", parameters: SERIES, meaning: "How much each counter grew; a fall counts as a reset." },
  { name: "persecond", parameters: SERIES, meaning: "Each counter's increase, per second." },
  { name: "rateofchange", parameters: SERIES, meaning: "The difference from the point before." },
  { name: "rateofchangesec", parameters: SERIES, meaning: "The difference from the point before, per second." },
  { name: "topk", parameters: ["count", "series"], meaning: "Keeps that many series, with the highest means." },
  { name: "bottomk", parameters: ["count", "series"], meaning: "Keeps that many series, with the lowest means." },
  { name: "+", aliases: ["add"], parameters: TWO, meaning: "Adds." },
  { name: "-", aliases: ["sub"], parameters: TWO, meaning: "Subtracts the second from the first." },
  { name: "*", aliases: ["×", "mul"], parameters: TWO, meaning: "Multiplies." },
  { name: "/", aliases: ["÷", "div"], parameters: TWO, meaning: "Divides the first by the second." },
  { name: "%", aliases: ["mod"], parameters: TWO, meaning: "The remainder, with the sign of the divisor." },
  { name: "**", aliases: ["^", "pow"], parameters: TWO, meaning: "The first to the power of the second." },
  { name: "=", aliases: ["==", "eq"], parameters: TWO, meaning: "1 where they are equal, else 0." },
  { name: "!=", aliases: ["≠", "ne"], parameters: TWO, meaning: "1 where they differ, else 0." },
  { name: "<", aliases: ["lt"], parameters: TWO, meaning: "1 where the first is less, else 0." },
  { name: "<=", aliases: ["≤", "le"], parameters: TWO, meaning: "1 where the first is less or equal, else 0." },
  { name: ">", aliases: ["gt"], parameters: TWO, meaning: "1 where the first is greater, else 0." },
  { name: ">=", aliases: ["≥", "ge"], parameters: TWO, meaning: "1 where the first is greater or equal, else 0." },
  { name: "max", parameters: TWO, meaning: "The greater of the two, or the one that has a value." },
  {
    name: "clip",
    parameters: ["value", "value", "value"],
    lastIsOptional: true,
    meaning: "Keeps the first between the second and the third.",
  },
  { name: "clip_min", parameters: TWO, meaning: "Raises the first to at least the second." },
  { name: "clip_max", parameters: TWO, meaning: "Lowers the first to at most the second." },
  { name: "abs", aliases: ["absolute"], parameters: ONE, meaning: "The absolute value." },
  { name: "neg", aliases: ["negative"], parameters: ONE, meaning: "Changes the sign." },
  { name: "floor", parameters: ONE, meaning: "Rounds down." },
  { name: "ceil", parameters: ONE, meaning: "Rounds up." },
  { name: "sin", parameters: ONE, meaning: "The sine, of radians." },
  { name: "cos", parameters: ONE, meaning: "The cosine, of radians." },
  { name: "tan", parameters: ONE, meaning: "The tangent, of radians." },
] as const satisfies Operator[];

export type OperatorName = (typeof TABLE)[number]["name"];

export const OPERATORS: readonly (Operator & { name: OperatorName })[] = TABLE;

const bySpelling = new Map(
  OPERATORS.flatMap((operator) => [operator.name, ...(operator.aliases ?? [])].map((word) => [word, operator])),
);

export const operatorNamed = (word: string) => bySpelling.get(word);

export const METHODS_FOR: Record<"statistic" | "method", readonly string[]> = {
  statistic: [...STATISTICS, ...STATISTICS.map((statistic) => RATE_PREFIX + statistic)],
  method: [...AGGREGATION_METHODS, "var", `${RATE_PREFIX}var`],
};
