// The operators that work value by value, with numpy's results where JavaScript's differ.
import type { OperatorName } from "./language/operators.ts";

export type Arithmetic = (a: number, b: number, c?: number) => number;

function remainder(a: number, b: number): number {
  const rest = a % b;
  if (rest === 0) return b < 0 ? -0 : 0;
  return rest < 0 !== b < 0 ? rest + b : rest;
}

const power = (a: number, b: number) => (a === 1 || (a === -1 && Math.abs(b) === Infinity) ? 1 : a ** b);

export const ARITHMETIC = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": remainder,
  "**": power,
  "=": (a, b) => Number(a === b),
  "!=": (a, b) => Number(a !== b),
  "<": (a, b) => Number(a < b),
  "<=": (a, b) => Number(a <= b),
  ">": (a, b) => Number(a > b),
  ">=": (a, b) => Number(a >= b),
  max: (a, b) => (b > a || Number.isNaN(a) ? b : a),
  clip: (value, low, high = Infinity) => Math.min(Math.max(value, low), high),
  clip_min: (value, low) => Math.max(value, low),
  clip_max: (value, high) => Math.min(value, high),
  abs: Math.abs,
  neg: (value) => -value,
  floor: Math.floor,
  ceil: Math.ceil,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
} satisfies Partial<Record<OperatorName, Arithmetic>>;

export const isArithmetic = (name: string): name is keyof typeof ARITHMETIC => Object.hasOwn(ARITHMETIC, name);
