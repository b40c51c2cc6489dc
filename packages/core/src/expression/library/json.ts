import { messageOf } from "../../base/errors.ts";
import { raise } from "../errors.ts";
import { deeper, spend } from "../limits.ts";
import { sorted } from "../runtime/comparison.ts";
import { call, defineFunctions, intArgument, textArgument } from "../runtime/functions.ts";
import { listOf } from "../runtime/iteration.ts";
import { isMapping, lookUp } from "../runtime/mappings.ts";
import { isNumber, isTruthy, typeName, type Value } from "../values/model.ts";
import { parseJson } from "../values/parse-json.ts";
import { joinText, repeatText } from "../values/text.ts";
import { numberJson } from "../values/to-json.ts";

function scalarJson(value: Value): string | undefined {
  const text = isNumber(value)
    ? numberJson(value)
    : value === null || typeof value === "boolean"
      ? `${value}`
      : undefined;
  spend(text?.length ?? 0);
  return text;
}

function dumps([
  root,
  ensureAscii = true,
  indent = null,
  separators = null,
  fallback = null,
  sortKeys,
]: Value[]): string {
  const unit = indent === null || typeof indent === "string" ? indent : repeatText(" ", intArgument(indent));
  const pair = separators === null ? [unit === null ? ", " : ",", ": "] : listOf(separators).map(textArgument);
  if (pair.length !== 2) raise("ValueError", "separators must be a pair");
  const [comma, colon] = pair;

  function quote(text: string): string {
    spend(2 + text.length / 2);
    const quoted = JSON.stringify(text);
    if (!isTruthy(ensureAscii)) return quoted;
    return quoted.replace(/[^ -~]/g, (other) => `\\u${other.charCodeAt(0).toString(16).padStart(4, "0")}`);
  }

  function enclose([open, close]: string, items: string[], depth: number): string {
    if (items.length === 0) return open + close;
    const line = (level: number) => (unit === null ? "" : `\n${repeatText(unit, level)}`);
    return open + line(depth + 1) + joinText(items, comma + line(depth + 1)) + line(depth) + close;
  }

  function write(value: Value, depth: number): string {
    const scalar = typeof value === "string" ? quote(value) : scalarJson(value);
    if (scalar !== undefined) return scalar;
    const inner = deeper(depth);
    if (Array.isArray(value))
      return enclose(
        "[]",
        listOf(value).map((item) => write(item, inner)),
        depth,
      );
    if (!isMapping(value)) {
      if (fallback === null) raise("TypeError", `Object of type ${typeName(value)} is not JSON serializable`);
      return write(call(fallback, [value]), inner);
    }
    const keys = isTruthy(sortKeys) ? sorted(listOf(value), null, false) : listOf(value);
    const entries = keys.map((key) => {
      const name = typeof key === "string" ? key : scalarJson(key);
      if (name === undefined) raise("TypeError", `keys must be str, int, float, bool or None, not ${typeName(key)}`);
      return quote(name) + colon + write(lookUp(value, key) ?? null, inner);
    });
    return enclose("{}", entries, depth);
  }

  return write(root, 0);
}

export const JSON_MEMBERS = defineFunctions({
  "dumps(obj, *, ensure_ascii?, indent?, separators?, default?, sort_keys?)": dumps,
  "loads(s)": ([value]) => {
    const text = textArgument(value);
    spend(20 + text.length / 2);
    try {
      return parseJson(text);
    } catch (error) {
      return raise("ValueError", messageOf(error));
    }
  },
});
