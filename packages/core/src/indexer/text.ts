import { z } from "zod";

// PostgreSQL can't store NUL, and no database can store half a surrogate pair.
const UNSTORABLE = /[\0\p{Cs}]/u;

export const MAX_NAME_LENGTH = 255;

export const isStorable = (value: string): boolean => !UNSTORABLE.test(value);

/** For text that must be kept although it can't be refused. */
export const madeStorable = (value: string): string =>
  isStorable(value) ? value : value.replace(new RegExp(UNSTORABLE, "gu"), "\ufffd");

/** Any text that every indexer stores unchanged. */
export const storableText = z.string().refine(isStorable, "must be Unicode text without NUL characters");

export const shortText = storableText.max(MAX_NAME_LENGTH);

/** A name that can stand as one step of a URL's path. `what` completes "… is not supported in". */
export const pathName = (what: string) =>
  shortText.min(1).refine((name) => !name.includes("/"), `'/' is not supported in ${what}`);

const CANONICAL_UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** A UUID in lower case with hyphens, from any case, hyphenation, braces or URN; null if `value` is none. */
export function canonicalUuid(value: string): string | null {
  if (CANONICAL_UUID.test(value)) return value;
  const digits = value.replace(/^urn:uuid:|^\{|\}$|-/g, "").toLowerCase();
  return /^[0-9a-f]{32}$/.test(digits) ? digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-") : null;
}

export const uuidText = z.string().transform((value, context) => {
  const uuid = canonicalUuid(value);
  if (uuid === null) context.addIssue("badly formed hexadecimal UUID string");
  return uuid ?? z.NEVER;
});

/** Orders by code unit, so the same everywhere. */
export const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);
