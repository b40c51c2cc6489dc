import { OrzoError } from "../base/errors.ts";

/** The exception that Python would raise, or `LimitError` for one of our own bounds. */
export type PythonErrorType =
  | "AttributeError"
  | "IndexError"
  | "KeyError"
  | "LimitError"
  | "NameError"
  | "OverflowError"
  | "StopIteration"
  | "SyntaxError"
  | "TypeError"
  | "ValueError"
  | "ZeroDivisionError";

/** Reads like Python's last line of a traceback: `KeyError: 'user'`. */
export class ExpressionError extends OrzoError {
  readonly pythonType: PythonErrorType;
  /** Offset into the source, from 0; the message counts from 1. Only errors of compilation have one. */
  readonly position: number | undefined;

  constructor(pythonType: PythonErrorType, reason: string, position?: number) {
    const shown = reason.length > 300 ? `${reason.slice(0, 300)}…` : reason;
    const place = position === undefined ? "" : ` at position ${position + 1}`;
    super("invalid", `${pythonType}${shown && ": "}${shown}${place}`);
    this.pythonType = pythonType;
    this.position = position;
  }
}

export function raise(type: PythonErrorType, reason: string, position?: number): never {
  throw new ExpressionError(type, reason, position);
}
