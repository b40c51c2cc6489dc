import { Compiler } from "./compiler/compiler.ts";
import { ExpressionError } from "./errors.ts";
import { budget, DEFAULT_MAX_STEPS, deeper, spend, spendOnText } from "./limits.ts";
import { changes } from "./runtime/changes.ts";
import { parse } from "./syntax/parser.ts";
import type { Node } from "./syntax/tree.ts";
import { isDict, LongInt, PythonObject, type Value } from "./values/model.ts";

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

/** Pays for a value as if it were written out, since a small one can hold itself, or one part very many times. */
function weigh(value: Value, depth: number): void {
  spend(1);
  if (typeof value === "string") spendOnText(value.length);
  if (typeof value !== "object" || value === null) return;
  if (value instanceof LongInt) spendOnText(value.value.toString(16).length);
  if (isDict(value)) {
    for (const key in value) {
      spendOnText(key.length);
      weigh(value[key], deeper(depth));
    }
    return;
  }
  const items = Array.isArray(value) ? value : value instanceof PythonObject ? value.held?.() : undefined;
  if (items) for (const item of items) weigh(item, deeper(depth));
}

/** Whether the node gives a part of a variable, which needs no weighing. */
const onlySelects = (node: Node): boolean => node.kind === "name" || (node.kind === "index" && onlySelects(node.owner));

/** The limits multiply, so a call stack can overflow within them. */
const named = (error: unknown): unknown =>
  error instanceof RangeError ? new ExpressionError("LimitError", "the expression is too deep or too large") : error;

/** Compiles a Python expression, or throws an `ExpressionError` with the position of the fault. */
export function compileExpression(source: string, options: ExpressionOptions = {}): Expression {
  const { variables = [], namespace = false, maxSteps = DEFAULT_MAX_STEPS } = options;
  const tree = parse(source);
  const compiler = new Compiler(variables, namespace);
  const code = compiler.compile(tree, compiler.root);
  const { names } = compiler.root;
  const builds = !onlySelects(tree);

  function evaluate(scope: Readonly<Record<string, unknown>>): Value {
    // Copied, since a lazy result reads its variables after the caller has moved on.
    const values = names.map((name) => (Object.hasOwn(scope, name) ? (scope[name] as Value) : undefined));
    budget.steps = maxSteps;
    budget.calls = 0;
    try {
      const result = code({ values, parent: undefined });
      budget.steps = maxSteps;
      if (builds && typeof result === "object") weigh(result, 0);
      if (changes.size > 0) for (const changed of changes.keys()) weigh(changed, 0);
      return result;
    } catch (error) {
      budget.steps = Number.POSITIVE_INFINITY;
      for (const undo of changes.values()) undo();
      throw named(error);
    } finally {
      budget.steps = Number.POSITIVE_INFINITY;
      if (changes.size > 0) changes.clear();
    }
  }

  return { source, variables: names, evaluate };
}
