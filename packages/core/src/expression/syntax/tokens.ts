import { raise } from "../errors.ts";

export interface Token {
  /** Keywords are symbols. */
  kind: "name" | "number" | "string" | "symbol" | "end";
  text: string;
  at: number;
}

const KEYWORDS = new Set(
  `False None True and as assert async await break class continue def del elif else except finally for from global if
  import in is lambda nonlocal not or pass raise return try while with yield`.split(/\s+/),
);
const BLANK = /(?:[ \t\f\r\n]|\\\r?\n|#[^\n]*)*/y;
const STRING_START = /(?:r[fb]?|[fb]r?|u)?('''|"""|'|")/iy;
const PATTERNS = [
  ["number", /0[xob]\w*|(?:\d(?:_?\d)*(?:\.(?:\d(?:_?\d)*)?)?|\.\d(?:_?\d)*)(?:e[+-]?\d(?:_?\d)*)?/iy],
  ["name", /[\p{XID_Start}_]\p{XID_Continue}*/uy],
  ["symbol", /\*\*|\/\/|<<|>>|[<>=!]=|[-+*/%&|^~<>()[\]{},:.=]/y],
] as const;

function matchAt(pattern: RegExp, source: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(source);
}

function readToken(source: string, at: number): Token {
  const opening = matchAt(STRING_START, source, at);
  if (opening) {
    const quote = opening[1];
    let end = at + opening[0].length;
    while (!source.startsWith(quote, end)) {
      if (end >= source.length || (quote.length === 1 && source[end] === "\n")) {
        raise("SyntaxError", "unterminated string literal", at);
      }
      end += source[end] === "\\" ? 2 : 1;
    }
    return { kind: "string", text: source.slice(at, end + quote.length), at };
  }
  for (const [kind, pattern] of PATTERNS) {
    const text = matchAt(pattern, source, at)?.[0];
    if (text) return { kind: KEYWORDS.has(text) ? "symbol" : kind, text, at };
  }
  return raise("SyntaxError", `invalid character '${String.fromCodePoint(source.codePointAt(at) ?? 0)}'`, at);
}

/** The tokens from `start` on, and one of kind `end`. */
export function tokenize(source: string, start: number): Token[] {
  const tokens: Token[] = [];
  for (let at = start; ; ) {
    at += matchAt(BLANK, source, at)?.[0].length ?? 0;
    if (at >= source.length) return [...tokens, { kind: "end", text: "", at }];
    const token = readToken(source, at);
    tokens.push(token);
    at += token.text.length;
  }
}
