import { LRUCache } from "lru-cache";
import { type Matcher, RE2JS } from "re2js";
import { messageOf } from "../../base/errors.ts";
import { raise } from "../errors.ts";
import { spend } from "../limits.ts";
import { Callable, call, defineFunctions, defineMethods, intArgument, textArgument } from "../runtime/functions.ts";
import { listOf, PythonIterator } from "../runtime/iteration.ts";
import { mappingOf } from "../runtime/mappings.ts";
import { integerOf, PythonObject, tupleOf, type Value } from "../values/model.ts";
import { codePoints, joinText } from "../values/text.ts";

const FLAGS = { IGNORECASE: 2, I: 2, MULTILINE: 8, M: 8, DOTALL: 16, S: 16, UNICODE: 32, U: 32, ASCII: 256, A: 256 };
const MAX_PATTERN_LENGTH = 2000;
const MAX_SEARCH_CPU_MICROS = 1_000_000;
const UNICODE_CLASSES: Record<string, string> = { d: "\\p{Nd}", w: "\\p{L}\\p{N}_", s: "\\s\\v\\x1c-\\x1f\\x85\\p{Z}" };
const TEMPLATE_ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", f: "\f", v: "\v", "\\": "\\" };

/** Python's spelling of a pattern in RE2's. */
function translate(source: string, isAscii: boolean): string {
  const escaped = (text: string, isInClass: boolean): string => {
    if (text === "\\Z") return "\\z";
    if (text.length === 6) return `\\x{${text.slice(2)}}`;
    const members = isAscii ? undefined : UNICODE_CLASSES[text[1].toLowerCase()];
    const isNegated = text[1] < "a";
    if (!members || (isInClass && isNegated)) return text;
    return isInClass ? members : `[${isNegated ? "^" : ""}${members}]`;
  };
  return source.replace(/\\u[\da-fA-F]{4}|\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\{,(?=\d+\})/gs, (piece) => {
    if (piece[0] === "[") return piece.replace(/\\u[\da-fA-F]{4}|\\./gs, (inner) => escaped(inner, true));
    return piece[0] === "{" ? "{0," : escaped(piece, false);
  });
}

class Pattern extends PythonObject {
  readonly typeName = "re.Pattern";
  readonly program: RE2JS;

  constructor(source: string, flags: number) {
    super();
    if (source.length > MAX_PATTERN_LENGTH)
      raise("LimitError", `a pattern is longer than ${MAX_PATTERN_LENGTH} characters`);
    const options =
      (flags & FLAGS.I ? RE2JS.CASE_INSENSITIVE : 0) |
      (flags & FLAGS.M ? RE2JS.MULTILINE : 0) |
      (flags & FLAGS.S ? RE2JS.DOTALL : 0);
    const translated = translate(source, (flags & FLAGS.A) !== 0);
    spend(2000 + 200 * translated.length);
    try {
      this.program = RE2JS.compile(translated, options);
    } catch (error) {
      raise("ValueError", messageOf(error));
    }
    spend(50 * this.program.programSize());
  }

  /** A matcher, with one pass over the text paid for. */
  over(text: string): Matcher {
    spend(50 + (text.length * this.program.programSize()) / 8);
    return this.program.matcher(text);
  }
}

class Match extends PythonObject {
  readonly typeName = "re.Match";
  readonly pattern: Pattern;
  readonly text: string;
  /** For each group, in UTF-16 units; -1 if it took no part. */
  readonly spans: [start: number, end: number][];

  constructor(pattern: Pattern, text: string, matcher: Matcher) {
    super();
    this.pattern = pattern;
    this.text = text;
    this.spans = Array.from({ length: matcher.groupCount() + 1 }, (_, at) => [matcher.start(at), matcher.end(at)]);
    spend(50 + 4 * this.spans.length);
  }

  #span(group: Value): [number, number] {
    const names = this.pattern.program.namedGroups();
    const index = typeof group === "string" && Object.hasOwn(names, group) ? names[group] : integerOf(group);
    return this.spans[Number(index)] ?? raise("IndexError", "no such group");
  }

  /** In code points. */
  span(group: Value = 0): number[] {
    return this.#span(group).map((at) => (at < 0 ? at : codePoints(this.text.slice(0, at)).length));
  }

  override item(group: Value): string | null {
    const [start, end] = this.#span(group);
    return start < 0 ? null : this.text.slice(start, end);
  }

  groups(fallback: Value): Value[] {
    return this.spans.slice(1).map((_, index) => this.item(index + 1) ?? fallback);
  }
}

const patterns = new LRUCache<string, Pattern>({
  maxSize: 200_000,
  sizeCalculation: (pattern) => 1000 + pattern.program.programSize(),
});

function patternOf(source: Value, flagsValue: Value = 0): Pattern {
  if (source instanceof Pattern) return source;
  const flags = intArgument(flagsValue);
  if (flags & ~Object.values(FLAGS).reduce((all, flag) => all | flag)) raise("ValueError", "unsupported flags");
  const key = `${flags}/${textArgument(source)}`;
  const pattern = patterns.get(key) ?? new Pattern(textArgument(source), flags);
  patterns.set(key, pattern);
  return pattern;
}

function matchOnce(pattern: Pattern, subject: Value, how: "find" | "lookingAt" | "matches"): Match | null {
  const text = textArgument(subject);
  const matcher = pattern.over(text);
  return matcher[how]() ? new Match(pattern, text, matcher) : null;
}

/** A `limit` of 0 is none. */
function matchAll(pattern: Pattern, subject: Value, limit = 0): Match[] {
  const text = textArgument(subject);
  const matcher = pattern.over(text);
  const matches: Match[] = [];
  let started: NodeJS.CpuUsage | undefined;
  for (let from = 0; from <= text.length && (limit === 0 || matches.length < limit) && matcher.find(from); ) {
    const match = new Match(pattern, text, matcher);
    const [start, end] = match.spans[0];
    from = end > start ? end : end + ((text.codePointAt(end) ?? 0) > 0xffff ? 2 : 1);
    // Each search may read to the end of the text, and RE2 does not say how far it read.
    if (matches.push(match) % 4 !== 0) continue;
    started ??= process.cpuUsage();
    if (process.cpuUsage(started).user > MAX_SEARCH_CPU_MICROS) raise("LimitError", "a pattern takes too long");
  }
  return matches;
}

/** The text between matches, with what `fill` gives in place of each. */
function around(subject: Value, matches: Match[], fill: (match: Match) => Value[]): Value[] {
  const text = textArgument(subject);
  let copied = 0;
  const parts = matches.flatMap((match) => {
    const before = text.slice(copied, match.spans[0][0]);
    copied = match.spans[0][1];
    return [before, ...fill(match)];
  });
  return [...parts, text.slice(copied)];
}

function expand(template: string, match: Match): string {
  spend(template.length);
  return template.replace(/\\(?:([1-9]\d?)|g<(\w+)>|(.?))/gs, (whole, number, name, other: string) => {
    const group = number ?? name;
    const text = group ? (match.item(/^\d+$/.test(group) ? Number(group) : group) ?? "") : TEMPLATE_ESCAPES[other];
    spend((text?.length ?? 0) / 8);
    return text ?? (/^[a-z\d]?$/i.test(other) ? raise("ValueError", `bad escape ${whole}`) : whole);
  });
}

/** What both `re.name(pattern, …, flags)` and `pattern.name(…)` do. */
const OPERATIONS: Record<string, (pattern: Pattern, args: Value[]) => Value> = {
  "search(string)": (pattern, [text]) => matchOnce(pattern, text, "find"),
  "match(string)": (pattern, [text]) => matchOnce(pattern, text, "lookingAt"),
  "fullmatch(string)": (pattern, [text]) => matchOnce(pattern, text, "matches"),
  "finditer(string)": (pattern, [text]) => new PythonIterator("callable_iterator", matchAll(pattern, text)),
  "findall(string)": (pattern, [text]) =>
    matchAll(pattern, text).map((match) => {
      const groups = match.groups("");
      return groups.length > 1 ? tupleOf(groups) : (groups[0] ?? match.item(0));
    }),
  "split(string, maxsplit?)": (pattern, [text, limit = 0]) =>
    around(text, matchAll(pattern, text, intArgument(limit)), (match) => match.groups(null)),
  "sub(repl, string, count?)": (pattern, [replacement, text, limit = 0]) => {
    const fill = (match: Match) => [
      replacement instanceof Callable ? (call(replacement, [match]) ?? "") : expand(textArgument(replacement), match),
    ];
    return joinText(around(text, matchAll(pattern, text, intArgument(limit)), fill).map(textArgument));
  },
};

export const PATTERN_METHODS = defineMethods(OPERATIONS);

export const MATCH_METHODS = defineMethods<Match>({
  "group(*groups)": (match, [wanted]) => {
    const groups = listOf(wanted).map((group) => match.item(group));
    return groups.length > 1 ? tupleOf(groups) : groups.length === 1 ? groups[0] : match.item(0);
  },
  "groups(default?)": (match, [fallback = null]) => tupleOf(match.groups(fallback)),
  "groupdict(default?)": (match, [fallback = null]) =>
    mappingOf(Object.keys(match.pattern.program.namedGroups()).map((name) => [name, match.item(name) ?? fallback])),
  "start(group?, /)": (match, [group]) => match.span(group)[0],
  "end(group?, /)": (match, [group]) => match.span(group)[1],
  "span(group?, /)": (match, [group]) => tupleOf(match.span(group)),
});

export const RE_MEMBERS: [string, Value][] = [
  ...Object.entries(FLAGS),
  ...Object.entries(OPERATIONS).flatMap(([text, run]) => {
    const flagsAt = text.split(",").length;
    const signature = text.replace("(", "(pattern, ").replace(")", ", flags?)");
    return defineFunctions({ [signature]: ([source, ...args]) => run(patternOf(source, args[flagsAt]), args) });
  }),
  ...defineFunctions({
    "compile(pattern, flags?)": ([source, flags]) => patternOf(source, flags),
    "escape(pattern)": ([text]) => {
      spend(textArgument(text).length);
      return textArgument(text).replace(/[()[\]{}?*+\-|^$\\.&~# \t\n\r\v\f]/g, "\\$&");
    },
  }),
];
