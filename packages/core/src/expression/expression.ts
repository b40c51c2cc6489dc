import { raise } from "./errors.ts";
import { getOwn } from "./values/dict.ts";
import type { Value } from "./values/model.ts";

export interface ExpressionOptions {
  /** The names that the scope gives. Any other name, but for the built-ins, fails to compile. */
  variables?: readonly string[];
  /**
   * As in Ceilometer's transformers: every name is looked up in the scope, `a.b` reads a dict's entry, and what is
   * missing is empty and falsy.
   */
  namespace?: boolean;
  maxSteps?: number;
}

export interface Expression {
  readonly source: string;
  /** The names that it reads from the scope. */
  readonly variables: readonly string[];
  /** Throws an `ExpressionError`. The scope's values are `Value`s. */
  evaluate(scope: Readonly<Record<string, unknown>>): Value;
}

/** Compiles a Python expression, or throws an `ExpressionError` with the position of the fault. */
export function compileExpression(source: string, options: ExpressionOptions = {}): Expression {
  const name = source.trim();
  if (!options.variables?.includes(name)) raise("SyntaxError", "only a variable's name is supported", 0);
  return { source, variables: [name], evaluate: (scope) => getOwn(scope, name) ?? null };
}
