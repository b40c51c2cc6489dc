import { OrzoError } from "../../base/errors.ts";
import { endOfString, JSON_LIMITS, nestedTooDeep, requireBoundedJson } from "../../base/json-bounds.ts";
import { MAX_INT_DIGITS } from "../limits.ts";
import { setOwn } from "./dict.ts";
import { type Dict, floatValue, intValue, type Value } from "./model.ts";

// `JSON.parse` does the parsing. One scan before it checks the nesting and marks the few tokens that it would get
// wrong: a number becomes `[MARK, index]`, and a key of digits, which would lose its place, gets MARK as a prefix.

const MARK = `~${crypto.randomUUID().slice(-12)}`;
const NUMBER = /^-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const DIGITS_KEY = /"\d+"[ \t\r\n]*:/y;
const NOT_FINITE = /NaN|-?Infinity/y;
const [QUOTE, MINUS, PLUS, DOT, ZERO, NINE] = Array.from('"-+.09', (text) => text.charCodeAt(0));
const [LOWER_E, UPPER_E, UPPER_I, UPPER_N] = Array.from("eEIN", (text) => text.charCodeAt(0));
const [OPEN_LIST, CLOSE_LIST, OPEN_DICT, CLOSE_DICT] = Array.from("[]{}", (text) => text.charCodeAt(0));

/** The number that `token` spells, if `JSON.parse` would give another. */
function specialNumber(token: string): Value | undefined {
  const match = NUMBER.exec(token);
  if (!match) return undefined;
  const isInt = !match[1] && !match[2];
  if (isInt && token.length > MAX_INT_DIGITS) {
    throw new OrzoError("invalid", `JSON has an integer of more than ${MAX_INT_DIGITS} digits`);
  }
  const value = isInt ? intValue(BigInt(token)) : floatValue(Number(token));
  return Object.is(value, Number(token)) ? undefined : value;
}

function markSpecialTokens(text: string, numbers: Value[]): string {
  let marked = "";
  let copied = 0;
  let depth = 0;
  for (let at = 0; at < text.length; ) {
    const start = at;
    const code = text.charCodeAt(at++);
    let special: Value | undefined;
    if (code === QUOTE) {
      const first = text.charCodeAt(at);
      if (first >= ZERO && first <= NINE) {
        DIGITS_KEY.lastIndex = start;
        if (DIGITS_KEY.test(text)) {
          marked += text.slice(copied, at) + MARK;
          copied = at;
        }
      }
      at = endOfString(text, start);
    } else if (code === OPEN_LIST || code === OPEN_DICT) {
      if (++depth > JSON_LIMITS.depth) throw nestedTooDeep();
    } else if (code === CLOSE_LIST || code === CLOSE_DICT) {
      depth--;
    } else if (code === UPPER_N || code === UPPER_I || (code === MINUS && text.charCodeAt(at) === UPPER_I)) {
      NOT_FINITE.lastIndex = start;
      if (!NOT_FINITE.test(text)) continue;
      at = NOT_FINITE.lastIndex;
      special = Number(text.slice(start, at));
    } else if (code === MINUS || (code >= ZERO && code <= NINE)) {
      let hasDot = false;
      let hasExponent = false;
      for (; ; at++) {
        const next = text.charCodeAt(at);
        if (next === DOT) hasDot = true;
        else if (next === LOWER_E || next === UPPER_E || next === PLUS || next === MINUS) hasExponent = true;
        else if (!(next >= ZERO && next <= NINE)) break;
      }
      const mayBeWhole = text.charCodeAt(at - 1) === ZERO && (hasDot || code === MINUS);
      if (mayBeWhole || hasExponent || at - start > 15) special = specialNumber(text.slice(start, at));
    }
    if (special !== undefined) {
      marked += `${text.slice(copied, start)}["${MARK}",${numbers.push(special) - 1}]`;
      copied = at;
    }
  }
  return copied === 0 ? text : marked + text.slice(copied);
}

function restore(value: Value, numbers: Value[]): Value {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) {
    if (value[0] === MARK) return numbers[value[1] as number];
    for (let index = 0; index < value.length; index++) value[index] = restore(value[index], numbers);
    return value;
  }
  const dict = value as Dict;
  let hasMarkedKey = false;
  for (const key in dict) {
    const item = dict[key];
    if (typeof item === "object") dict[key] = restore(item, numbers);
    hasMarkedKey ||= key.length > MARK.length && key.startsWith(MARK);
  }
  if (!hasMarkedKey) return dict;
  const ordered: Dict = {};
  for (const key in dict) setOwn(ordered, key.replace(MARK, ""), dict[key]);
  return ordered;
}

/** Names the place, and never quotes the text, which may hold a secret. */
function syntaxError(text: string): OrzoError {
  let place = "";
  try {
    JSON.parse(text.replace(/NaN|-?Infinity/g, (word) => "1".repeat(word.length)));
  } catch (error) {
    const { message } = error as Error;
    if (/ at position \d+/.test(message) && !message.includes('"')) place = `: ${message.replace(" in JSON", "")}`;
    else
      place = message.startsWith("Unexpected end") ? ": it ends too soon" : `: ${message.split(", ")[0].slice(0, 22)}`;
  }
  return new OrzoError("invalid", `not valid JSON${place}`);
}

/** Python's `json.loads`: keeps `1.0`, long integers, NaN, Infinity and the order of keys. Throws an OrzoError. */
export function parseJson(text: string, { maxValues = JSON_LIMITS.values } = {}): Value {
  // A shorter text can only be too deep, which the marking finds.
  if (text.length > JSON_LIMITS.values) requireBoundedJson(text, maxValues);
  const numbers: Value[] = [];
  const marked = markSpecialTokens(text, numbers);
  let value: Value;
  try {
    value = JSON.parse(marked);
  } catch {
    throw syntaxError(text);
  }
  return marked === text ? value : restore(value, numbers);
}
