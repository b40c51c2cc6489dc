import { raise } from "../errors.ts";
import { spend, spendOnText } from "../limits.ts";
import { defineMethods, intArgument, textArgument } from "../runtime/functions.ts";
import { listOf } from "../runtime/iteration.ts";
import { sliceIndex } from "../runtime/subscript.ts";
import { Tuple, tupleOf, typeName, type Value } from "../values/model.ts";
import { codePoints, isSpace, joinText, sliceText, spendOnSearch, trimSpace } from "../values/text.ts";

// biome-ignore lint/suspicious/noControlCharactersInRegex: these end a line in Python
const LINE_END = /\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]/g;

const separatorOf = (value: Value): string => textArgument(value) || raise("ValueError", "empty separator");

/** A negative `limit` is none. */
function splitOn(text: string, separator: string, limit: number): string[] {
  spendOnSearch(text, separator);
  const parts: string[] = [];
  let start = 0;
  while (parts.length !== limit) {
    const end = text.indexOf(separator, start);
    if (end === -1) break;
    spend(2);
    parts.push(text.slice(start, end));
    start = end + separator.length;
  }
  parts.push(text.slice(start));
  return parts;
}

function splitOnSpace(text: string, limit: number): string[] {
  spend(text.length / 2);
  const parts: string[] = [];
  for (let at = 0; at < text.length; at++) {
    if (isSpace(text.charCodeAt(at))) continue;
    const start = at;
    if (parts.length === limit) at = text.length;
    while (at < text.length && !isSpace(text.charCodeAt(at))) at++;
    parts.push(text.slice(start, at));
  }
  return parts;
}

function split(text: string, separator: Value, limit: number): string[] {
  return separator === null ? splitOnSpace(text, limit) : splitOn(text, separatorOf(separator), limit);
}

function backwards(text: string): string {
  spend(text.length);
  return text.split("").reverse().join("");
}

function splitFromRight(text: string, separator: Value, limit: number): string[] {
  const mirrored = typeof separator === "string" ? backwards(separator) : separator;
  return split(backwards(text), mirrored, limit).map(backwards).reverse();
}

function splitLines(text: string, keepsEnds: boolean): string[] {
  spendOnText(text.length);
  const lines: string[] = [];
  let start = 0;
  for (const { index, 0: end } of text.matchAll(LINE_END)) {
    spend(4);
    lines.push(text.slice(start, keepsEnds ? index + end.length : index));
    start = index + end.length;
  }
  if (start < text.length) lines.push(text.slice(start));
  return lines;
}

/** The part of `text` between optional bounds, and where it starts; undefined if it would start after its end. */
function windowOf(text: string, start: Value = null, end: Value = null): [part: string, offset: number] | undefined {
  if (start === null && end === null) return [text, 0];
  const { length } = codePoints(text);
  const [from, to] = [start ?? 0, end ?? length].map(sliceIndex).map((at) => (at < 0 ? Math.max(0, at + length) : at));
  return from > Math.min(to, length) ? undefined : [sliceText(text, from, to), from];
}

function find(text: string, [sought, start, end]: Value[], method: "indexOf" | "lastIndexOf"): number {
  const needle = textArgument(sought);
  const window = windowOf(text, start, end);
  if (!window) return -1;
  spendOnSearch(text, needle);
  const at = window[0][method](needle);
  return at === -1 ? -1 : window[1] + codePoints(window[0].slice(0, at)).length;
}

const found = (index: number): number => (index === -1 ? raise("ValueError", "substring not found") : index);

function hasAffix(text: string, [affixes, start, end]: Value[], method: "startsWith" | "endsWith"): boolean {
  const part = windowOf(text, start, end)?.[0];
  return (affixes instanceof Tuple ? affixes : [affixes]).some((item) => {
    const affix = textArgument(item);
    spendOnText(8 + affix.length);
    return part?.[method](affix);
  });
}

function strip(text: string, characters: Value | undefined, left: boolean, right: boolean): string {
  spendOnText(text.length);
  if (characters === undefined || characters === null) return trimSpace(text, left, right);
  const unwanted = new Set(listOf(textArgument(characters)));
  const points = codePoints(text);
  let [start, end] = [0, points.length];
  while (left && start < end && unwanted.has(points[start])) start++;
  while (right && end > start && unwanted.has(points[end - 1])) end--;
  return sliceText(text, start, end);
}

function replace(text: string, old: string, replacement: string, limit: number): string {
  if (old !== "") return joinText(splitOn(text, old, limit), replacement);
  const pieces = ["", ...(listOf(text) as string[]), ""];
  const joined = limit < 0 ? pieces.length : limit + 1;
  return joinText(pieces.slice(0, joined), replacement) + pieces.slice(joined).join("");
}

function join(separator: string, items: Value[]): string {
  const index = items.findIndex((item) => typeof item !== "string");
  if (index >= 0) raise("TypeError", `sequence item ${index}: expected str instance, ${typeName(items[index])} found`);
  return joinText(items as string[], separator);
}

/** The methods of `str` that search, cut and join. */
export const STR_SPLITTING = defineMethods<string>({
  "split(sep?, maxsplit?)": (text, [sep = null, limit = -1]) => split(text, sep, intArgument(limit)),
  "rsplit(sep?, maxsplit?)": (text, [sep = null, limit = -1]) => splitFromRight(text, sep, intArgument(limit)),
  "splitlines(keepends?)": (text, [keepsEnds = false]) => splitLines(text, intArgument(keepsEnds) !== 0),
  "partition(sep, /)": (text, [sep]) => {
    const [head, tail] = splitOn(text, separatorOf(sep), 1);
    return tupleOf(tail === undefined ? [head, "", ""] : [head, sep, tail]);
  },
  "rpartition(sep, /)": (text, [sep]) => {
    const [head, tail] = splitFromRight(text, separatorOf(sep), 1);
    return tupleOf(tail === undefined ? ["", "", head] : [head, sep, tail]);
  },
  "join(iterable, /)": (text, [items]) => join(text, listOf(items)),
  "strip(chars?, /)": (text, args) => strip(text, args[0], true, true),
  "lstrip(chars?, /)": (text, args) => strip(text, args[0], true, false),
  "rstrip(chars?, /)": (text, args) => strip(text, args[0], false, true),
  "removeprefix(prefix, /)": (text, [prefix]) =>
    hasAffix(text, [textArgument(prefix)], "startsWith") ? text.slice(String(prefix).length) : text,
  "removesuffix(suffix, /)": (text, [suffix]) =>
    hasAffix(text, [textArgument(suffix)], "endsWith") ? text.slice(0, text.length - String(suffix).length) : text,
  "replace(old, new, count?, /)": (text, [old, replacement, limit = -1]) =>
    replace(text, textArgument(old), textArgument(replacement), intArgument(limit)),
  "find(sub, start?, end?, /)": (text, args) => find(text, args, "indexOf"),
  "rfind(sub, start?, end?, /)": (text, args) => find(text, args, "lastIndexOf"),
  "index(sub, start?, end?, /)": (text, args) => found(find(text, args, "indexOf")),
  "rindex(sub, start?, end?, /)": (text, args) => found(find(text, args, "lastIndexOf")),
  "count(sub, start?, end?, /)": (text, [sought, start, end]) => {
    const needle = textArgument(sought);
    const part = windowOf(text, start, end)?.[0];
    if (part === undefined) return 0;
    return needle === "" ? codePoints(part).length + 1 : splitOn(part, needle, -1).length - 1;
  },
  "startswith(prefix, start?, end?, /)": (text, args) => hasAffix(text, args, "startsWith"),
  "endswith(suffix, start?, end?, /)": (text, args) => hasAffix(text, args, "endsWith"),
});
