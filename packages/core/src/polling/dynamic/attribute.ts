import { messageOf, OrzoError } from "../../base/index.ts";
import { compileExpression, ExpressionError, getOwn, type Value } from "../../expression/index.ts";

/** A path into an entry, then operations on what is there: `user | value.split('$') | value[0]`. */
export interface Attribute {
  source: string;
  /** Undefined if nothing is at the path. */
  find(entry: Value): Value | undefined;
  /** Throws an `ExpressionError`. */
  operate(found: Value): Value;
}

/** Why an attribute gave nothing. It is returned, not thrown, since a response may have very many. */
export class Missing {
  constructor(readonly cause: string) {}
}

/** Each has an expression's whole budget of steps. */
const MAX_OPERATIONS = 50;

const TOKEN = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[()[\]{}|]/gs;

/** A bar in quotes or brackets belongs to its operation. */
function operationsIn(text: string): string[] {
  const operations: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if ("([{".includes(token)) depth++;
    else if (")]}".includes(token)) depth--;
    else if (token === "|" && depth === 0) {
      operations.push(text.slice(start, index));
      start = index + 1;
    }
  }
  return [...operations, text.slice(start)].map((operation) => operation.trim());
}

function compileOperation(operation: string) {
  try {
    if (!operation.includes("value")) throw new Error("it must use the variable value");
    return compileExpression(operation, { variables: ["value"] });
  } catch (error) {
    throw new OrzoError("invalid", `in the operation "${operation}": ${messageOf(error)}`);
  }
}

const stepInto = (held: Value | undefined, key: string): Value | undefined =>
  Array.isArray(held) ? (/^\d+$/.test(key) ? held[Number(key)] : undefined) : getOwn(held, key);

export function compileAttribute(source: string): Attribute {
  const bar = source.indexOf("|");
  const path = (bar < 0 ? source : source.slice(0, bar)).trim();
  const keys = path === "." ? [] : path.split(".");
  const written = bar < 0 ? [] : operationsIn(source.slice(bar + 1));
  if (written.length > MAX_OPERATIONS) throw new OrzoError("invalid", `it has more than ${MAX_OPERATIONS} operations`);
  const operations = written.map(compileOperation);
  return {
    source,
    find(entry) {
      let held: Value | undefined = entry;
      for (const key of keys) held = stepInto(held, key);
      return held;
    },
    operate(found) {
      let value = found;
      for (const operation of operations) value = operation.evaluate({ value });
      return value;
    },
  };
}

export function read(attribute: Attribute, entry: Value): Value | Missing {
  const found = attribute.find(entry);
  if (found === undefined) return new Missing(`there is no ${attribute.source.split("|")[0].trim()}`);
  try {
    return attribute.operate(found);
  } catch (error) {
    if (error instanceof ExpressionError) return new Missing(`${attribute.source}: ${error.message}`);
    throw error;
  }
}
