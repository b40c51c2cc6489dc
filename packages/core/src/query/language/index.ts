// The aggregates language. The console's editor uses it, so nothing here may import Node or Prisma.
export { isCalendarPeriod, type Period } from "../../series/periods.ts";
export { type Expression, ExpressionError, type Position } from "./expression.ts";
export { METHODS_FOR, OPERATORS, operatorNamed, type Parameter } from "./operators.ts";
export { parseExpression } from "./parse.ts";
