import { isDict, keysOf, toJson, type Value } from "../../expression/index.ts";
import { HANDLERS } from "../dynamic/pages.ts";
import type { Definition } from "../dynamic/schemas.ts";

const MAX_ITEMS = 10;
const MAX_VALUES = 2000;
const MAX_DEPTH = 32;
/** Longer text is left out whole, since a cut could split a secret and so hide it from masking. */
const MAX_TEXT = 2000;

function shortened(body: Value): Value {
  let room = MAX_VALUES;
  const cut = (value: Value, depth: number): Value => {
    room--;
    if (typeof value === "string") return value.length > MAX_TEXT ? `(${value.length} characters)` : value;
    const fits = () => room > 0 && depth < MAX_DEPTH;
    if (Array.isArray(value))
      return value.slice(0, MAX_ITEMS).flatMap((item) => (fits() ? [cut(item, depth + 1)] : []));
    if (!isDict(value)) return value;
    return Object.fromEntries(keysOf(value).flatMap((key) => (fits() ? [[key, cut(value[key], depth + 1)]] : [])));
  };
  return cut(body, 0);
}

/** A response as the definition's attributes see it, as JSON, with only the start of each list. Null if it is unreadable. */
export function outlineOf(text: string, { response_handlers = ["json"] }: Definition): string | null {
  for (const handler of response_handlers) {
    try {
      return toJson(shortened(HANDLERS[handler](text)));
    } catch {
      // The poll itself reports a response that no handler reads.
    }
  }
  return null;
}
