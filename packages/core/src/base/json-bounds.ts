// A few bytes of JSON can make an object of a hundred, so a limit of bytes alone does not bound what parsing takes.
import { OrzoError } from "./errors.ts";

export const JSON_LIMITS = {
  depth: 200,
  /** In one object. */
  keys: 250_000,
  values: 1_000_000,
  /** Of a body of measures, or a pollster's response. */
  bulkValues: 3_000_000,
};

const [QUOTE, BACKSLASH, COMMA, COLON] = Array.from('"\\,:', (text) => text.charCodeAt(0));
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Array.from("[]{}", (text) => text.charCodeAt(0));

/** Where the JSON string that starts at `start` has ended. */
export function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end !== -1; end = text.indexOf('"', end + 1)) {
    let before = end - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((end - before) % 2 === 1) return end + 1;
  }
  return text.length;
}

export const nestedTooDeep = () => new OrzoError("invalid", `JSON is nested more than ${JSON_LIMITS.depth} deep`);

/** Call it before parsing. It allocates nothing, and leaves faults of syntax to the parser. */
export function requireBoundedJson(text: string, maxValues = JSON_LIMITS.values): void {
  const outerKeys: number[] = [];
  let [keys, values] = [0, 1];
  for (let at = 0; at < text.length; ) {
    const code = text.charCodeAt(at++);
    if (code === QUOTE) at = endOfString(text, at - 1);
    else if (code === COMMA) values++;
    else if (code === COLON) {
      if (++keys > JSON_LIMITS.keys) {
        throw new OrzoError("too-large", `JSON has an object of more than ${JSON_LIMITS.keys} keys`);
      }
    } else if (code === OPEN_LIST || code === OPEN_OBJECT) {
      if (outerKeys.push(keys) > JSON_LIMITS.depth) throw nestedTooDeep();
      keys = 0;
      values++;
    } else if (code === CLOSE_LIST || code === CLOSE_OBJECT) keys = outerKeys.pop() ?? 0;
    if (values > maxValues) throw new OrzoError("too-large", `JSON has more than ${maxValues} values`);
  }
}
