import { deeper, spend, spendOnText } from "../limits.ts";
import { keysOf } from "./dict.ts";
import { isDict, isFloat, LongInt, PythonObject, Tuple, WholeFloat } from "./model.ts";

/** Python's `repr` of a float: the shortest digits that read back, with an exponent below 1e-4 and from 1e16. */
export function floatRepr(value: number): string {
  if (Number.isNaN(value)) return "nan";
  if (!Number.isFinite(value)) return value > 0 ? "inf" : "-inf";
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const size = Math.abs(value);
  if (size >= 1e16 || size < 1e-4) return value.toExponential().replace(/e([+-])(\d)$/, "e$10$2");
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

const NEEDS_ESCAPE = /[\\']|(?! )[\p{C}\p{Z}]/gu;
const SHORT_ESCAPES: Record<string, string> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t", "'": "\\'" };

export function escapeCharacter(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  const [letter, width] = code < 0x100 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
  return `\\${letter}${code.toString(16).padStart(width, "0")}`;
}

function stringRepr(text: string): string {
  spendOnText(text.length);
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escaped = text.replace(NEEDS_ESCAPE, (character) => {
    spend(2);
    return character === "'" && quote === '"' ? character : (SHORT_ESCAPES[character] ?? escapeCharacter(character));
  });
  return quote + escaped + quote;
}

function reprAt(value: unknown, depth: number): string {
  spend(2);
  if (typeof value === "string") return stringRepr(value);
  if (typeof value === "number") return isFloat(value) ? floatRepr(value) : String(value);
  if (typeof value === "boolean") return value ? "True" : "False";
  if (value === null || value === undefined) return "None";
  if (value instanceof WholeFloat) return floatRepr(value.value);
  if (value instanceof LongInt) {
    const digits = String(value.value);
    spend(digits.length);
    return digits;
  }
  const inner = deeper(depth);
  const show = (item: unknown) => reprAt(item, inner);
  if (value instanceof Tuple) return `(${value.map(show).join(", ")}${value.length === 1 ? "," : ""})`;
  if (Array.isArray(value)) return `[${value.map(show).join(", ")}]`;
  if (value instanceof PythonObject) return value.repr(show);
  if (!isDict(value)) return "<object>";
  const entries = keysOf(value).map((key) => `${stringRepr(key)}: ${show(value[key])}`);
  return `{${entries.join(", ")}}`;
}

/** Python's `repr(value)`. */
export const pythonRepr = (value: unknown): string => reprAt(value, 0);

/** Python's `str(value)`. */
export const pythonStr = (value: unknown): string => (typeof value === "string" ? value : reprAt(value, 0));
