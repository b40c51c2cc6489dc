import { RE2JS } from "re2js";
import { OrzoError } from "../base/index.ts";
import { compileGlob } from "../indexer/policies/matching.ts";

export type TypeTest = (eventType: string) => boolean;

/** An escape, a set, the start of a look-ahead, or any one character. */
const REGEX_TOKEN = /\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?[=!]|./gsu;

/** A pattern that takes up text, or with `ahead`, one that must or must not come next. */
interface Piece {
  source: string;
  ahead?: boolean;
}

/** The alternatives of a pattern, each cut at its look-aheads. */
function alternativesOf(pattern: string): Piece[][] {
  const alternatives: Piece[][] = [[{ source: "" }]];
  let depth = 0;
  for (const [token] of pattern.matchAll(REGEX_TOKEN)) {
    const pieces = alternatives[alternatives.length - 1];
    const piece = pieces[pieces.length - 1];
    const looksAhead = token === "(?=" || token === "(?!";
    if (looksAhead && depth > 0) throw new OrzoError("invalid", "A look-ahead can't stand inside a group");
    if (token[0] === "(") depth++;
    if (token === ")") depth--;
    if (looksAhead) pieces.push({ source: "", ahead: token === "(?=" });
    else if (token === ")" && depth === 0 && piece.ahead !== undefined) pieces.push({ source: "" });
    else if (token === "|" && depth === 0) alternatives.push([{ source: "" }]);
    else piece.source += token;
  }
  if (depth > 0) throw new OrzoError("invalid", "A ( is never closed");
  return alternatives;
}

/** RE2 has no look-ahead, so this follows every place at which the pieces so far can end. */
function testOf(pieces: Piece[]): TypeTest {
  const compiled = pieces.map(({ source, ahead }) => ({ regex: RE2JS.compile(source), ahead }));
  const last = compiled[compiled.length - 1].regex;
  return (text) => {
    let places = [0];
    for (const { regex, ahead } of compiled.slice(0, -1)) {
      if (ahead !== undefined) places = places.filter((at) => regex.matcher(text.slice(at)).lookingAt() === ahead);
      else {
        const starts = places;
        const ends = Array.from({ length: text.length + 1 }, (_, end) => end);
        places = ends.filter((end) => starts.some((at) => at <= end && regex.matches(text.slice(at, end))));
      }
    }
    return places.some((at) => last.matcher(text.slice(at)).lookingAt());
  };
}

/** Regular expressions, of which one must match at the start of the type, as with Python's `re.match`. */
export function matchingPatterns(patterns: readonly string[]): TypeTest {
  const tests = patterns.flatMap(alternativesOf).map(testOf);
  return (eventType) => tests.some((test) => test(eventType));
}

/** Shell patterns. One that starts with `!` excludes, and if all do, everything else is included. */
export function matchingGlobs(globs: readonly string[]): TypeTest {
  const included = globs.filter((glob) => !glob.startsWith("!")).map(compileGlob);
  const excluded = globs.filter((glob) => glob.startsWith("!")).map((glob) => compileGlob(glob.slice(1)));
  return (eventType) =>
    (included.length === 0 ? excluded.length > 0 : included.some((glob) => glob.matches(eventType))) &&
    !excluded.some((glob) => glob.matches(eventType));
}
