// What a threshold watches: which series, in what steps, and how far back.
import { DAY, type Micros, SECOND } from "../../base/index.ts";
import { type Expression, parseExpression } from "../../query/language/index.ts";
import { INCREASE } from "../../series/aggregate.ts";
import { RATE_PREFIX } from "../../series/methods.ts";
import type { Threshold } from "../schemas.ts";

export type OfMeasures = Exclude<Threshold, { type: "threshold" }>;

export interface Watch {
  /** The length of each period that is compared with the threshold. */
  step: Micros;
  /** How far back the periods may start. */
  window: Micros;
  /** How much earlier still the reading must begin. */
  lead: Micros;
  /** Set for growth, which would read low in a bucket that is not over. */
  wholeBuckets: boolean;
}

/** Stands for each metric of a rule that lists them. */
const LISTED = "listed";

export const methodOf = (aggregationMethod: string) => aggregationMethod.replace(RATE_PREFIX, "");

export function expressionOf(rule: OfMeasures): Expression {
  if (rule.type === "aggregates_threshold") return parseExpression(rule.expression);
  const name = "metric" in rule ? rule.metric.replace(/[*?[]/g, "[$&]") : LISTED;
  const read = (method: string): Expression => ({ operator: "metric", references: [{ name, method }] });
  if (rule.type === "gnocchi_resources_threshold") return read(rule.aggregation_method);
  const method = methodOf(rule.aggregation_method);
  // Each series' growth first, or a member that joins or leaves would look like a leap of the group.
  const each: Expression =
    method === rule.aggregation_method ? read(method) : { operator: "rateofchange", operands: [read(method)] };
  return { operator: "aggregate", method, operands: [each] };
}

const MOST_DAYS_IN = { Y: 366, H: 184, Q: 92, M: 31, W: 7 };

function shapeOf(part: Expression | number, granularity: Micros): Omit<Watch, "window"> {
  if (typeof part === "number") return { step: granularity, lead: 0, wholeBuckets: false };
  if (part.operator === "metric") {
    return { step: granularity, lead: 0, wholeBuckets: part.references.some(({ method }) => method === INCREASE) };
  }
  const { operator, method, period, count = 1 } = part;
  const inner = part.operands.map((operand) => shapeOf(operand, granularity));
  const own = typeof period === "string" ? MOST_DAYS_IN[period] * DAY : (period ?? 0);
  const step = Math.max(own, ...inner.map((one) => one.step));
  const grows = operator === "increase" || operator === "persecond";
  const differs = grows || operator.startsWith("rateofchange") || method?.startsWith(RATE_PREFIX);
  const steps = (operator === "rolling" ? count - 1 : 0) + (period ? 1 : 0) + (differs ? 1 : 0);
  return {
    step,
    lead: Math.max(...inner.map((one) => one.lead)) + steps * step,
    wholeBuckets: grows || inner.some((one) => one.wholeBuckets),
  };
}

/** As in Aodh, a rule looks one period further back than it compares; twice as far, to tell outliers. */
export function watchOf(rule: Threshold, lag: Micros): Watch {
  const periods = rule.evaluation_periods;
  if (rule.type !== "threshold") {
    const shape = shapeOf(expressionOf(rule), rule.granularity * SECOND);
    return { ...shape, window: (periods + 1) * shape.step + lag };
  }
  const step = rule.period * SECOND;
  const window = (periods + (rule.exclude_outliers ? periods : 1) + Math.ceil(lag / step)) * step;
  return { step, window, lead: 0, wholeBuckets: false };
}
