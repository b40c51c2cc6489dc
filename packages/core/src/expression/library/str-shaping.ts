import { raise } from "../errors.ts";
import { formatBraces } from "../formatting/braces.ts";
import { character, pad } from "../formatting/spec.ts";
import { spend, spendOnText } from "../limits.ts";
import { defineMethods, intArgument, textArgument } from "../runtime/functions.ts";
import { listOf } from "../runtime/iteration.ts";
import { isMapping, lookUp } from "../runtime/mappings.ts";
import type { Value } from "../values/model.ts";
import { codePoints, joinText, repeatText, trimSpace } from "../values/text.ts";

function paid(text: string): string {
  spendOnText(2 * text.length);
  return text;
}

function replaceEach(text: string, pattern: RegExp, replacement: (match: string) => string): string {
  spend(2 * text.length);
  return text.replace(pattern, replacement);
}

function capitalize(text: string): string {
  const [first = ""] = text;
  const [head = "", ...tail] = first.toUpperCase();
  return head + tail.join("").toLowerCase() + text.toLowerCase().slice(first.toLowerCase().length);
}

const title = (text: string): string => replaceEach(text, /\p{Cased}+/gu, capitalize);

/** Whether the text has characters, and none that matches `other`. */
const allBut = (other: RegExp) => (text: string) => text !== "" && !other.test(paid(text));

function justify(text: string, align: string, [width, filler = " "]: Value[]): string {
  const size = intArgument(width);
  const fill = textArgument(filler);
  if (codePoints(fill).length !== 1) raise("TypeError", "The fill character must be exactly one character long");
  // Unlike `format`, `center` puts the odd character on the left when the width is odd.
  const { length } = codePoints(text);
  const lead = align === "^" && size > length && size % 2 === 1 && length % 2 === 0 ? fill : "";
  return pad(lead + text, { fill, align, width: size });
}

function expandTabs(text: string, size: number): string {
  let column = 0;
  return replaceEach(text, /./gsu, (match) => {
    const width = match !== "\t" ? 1 : size > 0 ? size - (column % size) : 0;
    column = match === "\n" || match === "\r" ? 0 : column + width;
    return match === "\t" ? repeatText(" ", width) : match;
  });
}

function translate(text: string, table: Value): string {
  if (!isMapping(table)) raise("TypeError", "translate() takes a dict");
  const parts = (listOf(text) as string[]).map((original) => {
    const mapped = lookUp(table, original.codePointAt(0) ?? 0);
    if (mapped === undefined || mapped === null) return mapped === null ? "" : original;
    return typeof mapped === "string" ? mapped : character(intArgument(mapped), "ValueError");
  });
  return joinText(parts);
}

/** The methods of `str` that classify, change case, pad and format. */
export const STR_SHAPING = defineMethods<string>({
  "lower()": (text) => paid(text).toLowerCase(),
  "upper()": (text) => paid(text).toUpperCase(),
  "casefold()": (text) => paid(text).toLowerCase().toUpperCase().toLowerCase().replaceAll("ς", "σ"),
  "capitalize()": (text) => capitalize(paid(text)),
  "title()": title,
  "swapcase()": (text) =>
    replaceEach(text, /\p{Lowercase}+|\p{Uppercase}+/gu, (run) =>
      /^\p{Lowercase}/u.test(run) ? run.toUpperCase() : run.toLowerCase(),
    ),
  "isalnum()": allBut(/[^\p{L}\p{N}]/u),
  "isalpha()": allBut(/\P{L}/u),
  "isdecimal()": allBut(/\P{Nd}/u),
  "isdigit()": allBut(/[^\p{Nd}²³¹⁰⁴-⁹₀-₉①-⑨]/u),
  "isnumeric()": allBut(/\P{N}/u),
  "isidentifier()": allBut(/^[^\p{XID_Start}_]|\P{XID_Continue}/u),
  "isascii()": (text) => !/\P{ASCII}/u.test(paid(text)),
  "isprintable()": (text) => !/(?! )[\p{C}\p{Z}]/u.test(paid(text)),
  "isspace()": (text) => text !== "" && trimSpace(paid(text)) === "",
  "islower()": (text) => /\p{Lowercase}/u.test(paid(text)) && !/[\p{Uppercase}\p{Lt}]/u.test(text),
  "isupper()": (text) => /\p{Uppercase}/u.test(paid(text)) && !/[\p{Lowercase}\p{Lt}]/u.test(text),
  "istitle()": (text) => /\p{Cased}/u.test(text) && title(text) === text,
  "ljust(width, fillchar?, /)": (text, args) => justify(text, "<", args),
  "rjust(width, fillchar?, /)": (text, args) => justify(text, ">", args),
  "center(width, fillchar?, /)": (text, args) => justify(text, "^", args),
  "zfill(width, /)": (text, [width]) => {
    const sign = /^[+-]/.test(text) ? text[0] : "";
    return pad(text.slice(sign.length), { fill: "0", align: "=", width: intArgument(width) }, sign);
  },
  "expandtabs(tabsize?)": (text, [size = 8]) => expandTabs(text, intArgument(size)),
  "translate(table, /)": (text, [table]) => translate(text, table),
  "format(*args, **kwargs)": (text, [positional, named]) => formatBraces(text, positional as Value[], named),
  "format_map(mapping, /)": (text, [named]) => formatBraces(text, [], named),
});
