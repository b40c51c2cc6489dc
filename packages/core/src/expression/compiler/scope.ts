import type { Node } from "../syntax/tree.ts";
import type { Value } from "../values/model.ts";

/** The variables of one evaluation, lambda call or comprehension. One that has no value yet is undefined. */
export interface Frame {
  values: (Value | undefined)[];
  parent: Frame | undefined;
}

export type Code<Result = Value> = (frame: Frame) => Result;

/** What a frame will hold, known while compiling. */
export interface Scope {
  names: string[];
  parent: Scope | undefined;
  /** How many nodes were compiled in it: the price of running it once. */
  steps: number;
}

export type Compile = (node: Node, scope: Scope) => Code;

export const newScope = (names: string[], parent?: Scope): Scope => ({ names, parent, steps: 1 });

/** Reads a variable of the innermost scope that has it; undefined if none has. */
export function variableReader(name: string, scope: Scope | undefined): Code<Value | undefined> | undefined {
  if (!scope) return undefined;
  const slot = scope.names.indexOf(name);
  if (slot >= 0) return (frame) => frame.values[slot];
  const outer = variableReader(name, scope.parent);
  return outer && ((frame) => outer(frame.parent as Frame));
}
