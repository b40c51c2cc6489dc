// What waits in the indexer, for a transformer or a publisher. A text that could not be read back would block all behind it.
import { JSON_LIMITS, requireBoundedJson } from "../base/index.ts";
import { parseJson, requireJson, type Value } from "../expression/index.ts";

/** Throws `invalid` or `too-large` for what `readKept` would refuse. */
export function spellKept(value: unknown): string {
  const text = requireJson(value);
  if (text.length > JSON_LIMITS.values) requireBoundedJson(text, Infinity);
  return text;
}

/** It may come of many messages, so the limit on the values of one does not apply. */
export const readKept = (text: string): Value => parseJson(text, { maxValues: Infinity });
