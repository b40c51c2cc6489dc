import { entryOf } from "../../base/index.ts";
import type { Metric } from "../../indexer/index.ts";
import type { Expression, MetricsExpression, Position } from "../language/expression.ts";

export interface Reference {
  name: string;
  method: string;
  /** Set where the store gives a counter's growth from its raw points, in place of the method's values. */
  growth?: "increase" | "persecond";
  position?: Position;
}

/** One series that an expression reads. */
export interface Source {
  metric: Metric;
  reference: Reference;
}

export interface Plan {
  expression: Expression;
  /** Each once, in the order in which they first appear. */
  references: Reference[];
  /** The parts of the expression that are read, not computed. */
  reads: Map<Expression, Set<Reference>>;
}

/** The methods whose values are readings of the counter itself. */
const READING = /^(mean|min|max|first|last|median|\d+pct)$/;

export function planOf(expression: Expression): Plan {
  const references = new Map<string, Reference>();
  const reads: Plan["reads"] = new Map();
  const read = (part: Expression, metrics: MetricsExpression, growth?: Reference["growth"]) => {
    const its = metrics.references.map((one) =>
      entryOf(references, JSON.stringify([one.name, one.method, growth]), () => ({ ...one, growth })),
    );
    reads.set(part, new Set(its));
  };
  const visit = (part: Expression | number): void => {
    if (typeof part === "number") return;
    if (part.operator === "metric") {
      read(part, part);
      return;
    }
    const { operator, operands } = part;
    const [first] = operands;
    const isCounter =
      typeof first !== "number" &&
      first.operator === "metric" &&
      first.references.every(({ method }) => READING.test(method));
    if (isCounter && (operator === "increase" || operator === "persecond")) read(part, first, operator);
    else operands.forEach(visit);
  };
  visit(expression);
  return { expression, references: [...references.values()], reads };
}
