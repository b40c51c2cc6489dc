// The least and greatest values behind a line: within each bucket for a metric, across the series for an aggregate.
import { type Caller, groupBy, type StopSignal } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { readMeasures } from "../../measures/index.ts";
import { sameTimes } from "../../series/align.ts";
import type { Series } from "../../series/table.ts";
import { readAggregates } from "../aggregates/read.ts";
import { parseExpression } from "../language/index.ts";
import type { Line } from "./lines.ts";
import type { ResourceSearch } from "./resolve.ts";

/** The methods whose result lies between the two. */
const IN_BETWEEN = /^(mean|min|max|first|last|median|\d+pct)$/;
const ENDS = ["min", "max"];

export type Bounds = [lows: Series, highs: Series];

/** The text of what a line aggregates, true for a metric's own line, or false where a band would mean nothing. */
function spreadOf({ request, source }: Line): string | boolean {
  const expression = parseExpression(request.expression);
  if (expression.operator === "metric") return IN_BETWEEN.test(source?.method ?? "");
  if (expression.operator !== "aggregate" || !IN_BETWEEN.test(expression.method ?? "")) return false;
  const [operand] = expression.operands;
  return typeof operand !== "number" && request.expression.slice(operand.position?.start, operand.position?.end);
}

export const hasBounds = (line: Line): boolean => spreadOf(line) !== false;

export async function readBounds(
  core: Core,
  caller: Caller,
  lines: Line[],
  resources: ResourceSearch | undefined,
  signal: StopSignal,
): Promise<Map<Line, Bounds>> {
  const bounds = new Map<Line, Bounds>();
  // A write between two reads can leave them with different times; the next refresh has the band again.
  const keep = (line: Line, lows?: Series, highs?: Series) =>
    lows && highs && sameTimes(lows.times, highs.times) && bounds.set(line, [lows, highs]);
  for (const [request, its] of groupBy(lines.filter(hasBounds), ({ request }) => request)) {
    const spread = spreadOf(its[0]);
    if (typeof spread === "string") {
      const read = (end: string) =>
        readAggregates(core, caller, { ...request, resources, expression: `(aggregate ${end} ${spread})` }, signal);
      const ends = await Promise.all(ENDS.map(read));
      for (const line of its) keep(line, ...ends.map(({ groups }) => groups[line.group]?.series[0].measures[0]));
    } else {
      const { granularity } = request;
      const queries = its.flatMap(({ source }) =>
        source ? ENDS.map((method) => ({ metric: source.metric, method, granularity })) : [],
      );
      const answers = await readMeasures(core, caller, queries, request, signal);
      for (const [at, line] of its.entries()) keep(line, answers[2 * at], answers[2 * at + 1]);
    }
  }
  return bounds;
}
