import { raise } from "./errors.ts";

export const MAX_SOURCE_LENGTH = 10_000;
export const MAX_SYNTAX_DEPTH = 100;
export const MAX_CHAIN_LENGTH = 400;
const MAX_CALL_DEPTH = 50;
const MAX_VALUE_DEPTH = 200;
/** Python's own limit for turning integers into text and back. */
export const MAX_INT_DIGITS = 4300;
export const DEFAULT_MAX_STEPS = 10_000_000;
const CHARACTERS_PER_STEP = 8;

/**
 * What the running evaluation may still spend. It is shared, since evaluation is synchronous and a lazy iterator
 * that one expression made is paid for by the one that consumes it. Outside an evaluation there is no limit.
 */
export const budget = { steps: Number.POSITIVE_INFINITY, calls: 0 };

/** Pays for work or memory, before it is used: about one step for each item visited or stored. */
export function spend(steps: number): void {
  budget.steps -= steps;
  if (budget.steps < 0) raise("LimitError", "the expression takes too many steps or builds too large a value");
}

export const spendOnText = (characters: number): void => spend(characters / CHARACTERS_PER_STEP);

/** The depth of a container's items. */
export function deeper(depth: number): number {
  if (depth >= MAX_VALUE_DEPTH) raise("LimitError", `a value is nested more than ${MAX_VALUE_DEPTH} deep`);
  return depth + 1;
}

/** Lambdas and lazy iterators can nest at run time. */
export function enterCall(): void {
  if (++budget.calls > MAX_CALL_DEPTH) raise("LimitError", `calls are nested more than ${MAX_CALL_DEPTH} deep`);
}

export function leaveCall(): void {
  budget.calls--;
}
