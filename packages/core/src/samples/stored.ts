// How values are spelled in the archive's rows.
import { hash } from "node:crypto";
import { DAY, type Micros } from "../base/index.ts";
import { isDict, requireJson } from "../expression/index.ts";
import { isStorable, madeStorable } from "../indexer/text.ts";

/** What an indexed column holds on MySQL. */
const MAX_KEY_LENGTH = 380;

export const digestOf = (text: string): string => hash("sha256", text).slice(0, 32);

/** Text for an indexed column. What doesn't fit ends in a digest of the whole, so different texts stay different. */
export function keyText(text: string): string {
  if (text.length <= MAX_KEY_LENGTH && isStorable(text)) return text;
  return `${madeStorable(text.slice(0, MAX_KEY_LENGTH - 33))}~${digestOf(text)}`;
}

/** What the ids of that day's metadata start with. */
export const dayPrefix = (time: Micros): string => String(Math.floor(time / DAY)).padStart(6, "0");

const MAYBE_UNREADABLE = /NaN|Infinity|\\u(0000|d[89a-f])|[:,[]-?\d{309}/;
const STRING_OR_NO_FLOAT = /"[^"\\]*(?:\\.[^"\\]*)*"|NaN|-?Infinity|(?<!\d)-?\d{309,}/g;

/** JSON that every database can search. What one of them would refuse, such as a bare NaN, becomes text. */
export function storedJson(value: unknown): string {
  const json = requireJson(value);
  if (!MAYBE_UNREADABLE.test(json)) return json;
  return json.replace(STRING_OR_NO_FLOAT, (token) =>
    JSON.stringify(token.startsWith('"') ? madeStorable(JSON.parse(token)) : token),
  );
}

/** What metadata grows by in the API's flat form, where each value repeats the keys that it is nested in. */
export function repeatedKeyLength(dict: object, outer = 0): number {
  let length = 0;
  for (const [key, value] of Object.entries(dict)) {
    length += isDict(value) ? repeatedKeyLength(value, outer + key.length + 1) : outer;
  }
  return length;
}
