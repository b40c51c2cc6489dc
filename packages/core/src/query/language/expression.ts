import { OrzoError } from "../../base/errors.ts";
import type { Period } from "../../series/periods.ts";
import type { OperatorName } from "./operators.ts";

/** A stretch of an expression's text, in UTF-16 units from 0, end exclusive. Expressions given as lists have none. */
export interface Position {
  start: number;
  end: number;
}

export interface MetricsExpression {
  operator: "metric";
  /** A name is a metric's id or, in a search of resources, a pattern of names. */
  references: { name: string; method: string; position?: Position }[];
  position?: Position;
}

export interface Operation {
  operator: Exclude<OperatorName, "metric">;
  operands: (Expression | number)[];
  /** These three are set where the operator has such a parameter. */
  method?: string;
  period?: Period;
  count?: number;
  position?: Position;
}

export type Expression = MetricsExpression | Operation;

type Fault = "syntax" | "limit" | "not-a-list" | "empty" | "no-arguments" | "operation" | "no-metric";

export class ExpressionError extends OrzoError {
  constructor(
    readonly fault: Fault,
    message: string,
    readonly position?: Position,
    /** As it was spelled, where one operation is at fault. */
    readonly operator?: string,
  ) {
    super("invalid", message, { field: ["expression"] });
  }
}
