import { spend, spendOnText } from "../limits.ts";

// Python counts and orders text by code point, JavaScript by UTF-16 unit. They agree on text without surrogates.

const SURROGATE = /[\ud800-\udfff]/;

/** Text in a form that is indexed by code point. */
export function codePoints(text: string): string | string[] {
  spendOnText(text.length / 8);
  if (!SURROGATE.test(text)) return text;
  spend(text.length);
  return Array.from(text);
}

export function sliceText(text: string, start: number, end?: number): string {
  const part = codePoints(text).slice(start, end);
  return typeof part === "string" ? part : part.join("");
}

export function compareText(left: string, right: string): number {
  spendOnText(Math.min(left.length, right.length));
  let at = 0;
  while (at < left.length && left.charCodeAt(at) === right.charCodeAt(at)) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}

/** Python's `str.isspace`, for one UTF-16 unit. */
export function isSpace(code: number): boolean {
  if (code < 0x80) return (code >= 9 && code <= 13) || (code >= 28 && code <= 32);
  return code === 0x85 || /\p{Z}/u.test(String.fromCharCode(code));
}

export function trimSpace(text: string, left = true, right = true): string {
  let start = 0;
  let end = text.length;
  while (left && start < end && isSpace(text.charCodeAt(start))) start++;
  while (right && end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

export function repeatText(text: string, times: number): string {
  if (times <= 0 || text === "") return "";
  spendOnText(text.length * times);
  return text.repeat(times);
}

export function joinText(parts: readonly string[], separator = ""): string {
  let length = 0;
  for (const part of parts) length += part.length + separator.length;
  spendOnText(length);
  return parts.join(separator);
}

/** A search can compare much of `needle` at each place. */
export const spendOnSearch = (text: string, needle: string): void =>
  spendOnText(text.length * (1 + Math.min(needle.length, Math.max(0, text.length - needle.length)) / 32));
