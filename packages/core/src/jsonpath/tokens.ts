import { OrzoError } from "../base/index.ts";

export interface Token {
  /** A `name` is a field's, or a text: quotes don't tell them apart. An `operator` stands in backquotes. */
  kind: "name" | "number" | "boolean" | "operator" | "comparison" | "mark" | "end";
  text: string;
  at: number;
}

const MAX_PATH_LENGTH = 4000;

export const faultAt = (at: number, cause: string) => new OrzoError("invalid", `${cause}, at character ${at + 1}`);

const PLAIN: [Token["kind"], RegExp][] = [
  ["name", /@?[a-zA-Z_][\w@-]*/y],
  ["number", /-?\d+(\.\d+)?/y],
  ["comparison", /==?|<=?|>=?|!=|~/y],
  ["mark", /\.\.|[-+*/\\.[\]()$,:|&?@]/y],
];

const QUOTED = /(['"`])((?:(?!\1)[^\\]|\\.)*)\1/sy;

const WORDS = new Map<string, Token["kind"]>([
  ["true", "boolean"],
  ["false", "boolean"],
  ["where", "mark"],
]);

function matchAt(pattern: RegExp, source: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(source);
}

function tokenAt(source: string, at: number): [token: Token, length: number] {
  if (/['"`]/.test(source[at])) {
    const quoted = matchAt(QUOTED, source, at);
    if (!quoted) throw faultAt(at, `The ${source[at]} is never closed`);
    const text = quoted[2].replace(/\\(.)/gs, "$1");
    return [{ kind: quoted[1] === "`" ? "operator" : "name", text, at }, quoted[0].length];
  }
  for (const [kind, pattern] of PLAIN) {
    const text = matchAt(pattern, source, at)?.[0];
    if (text) return [{ kind: WORDS.get(text) ?? kind, text, at }, text.length];
  }
  throw faultAt(at, `${JSON.stringify([...source.slice(at, at + 2)][0])} is not allowed outside quotes`);
}

/** The last token is the `end`. */
export function tokenize(source: string): Token[] {
  if (source.length > MAX_PATH_LENGTH) throw faultAt(MAX_PATH_LENGTH, "The path is too long");
  const tokens: Token[] = [];
  for (let at = 0; at < source.length; ) {
    if (/\s/.test(source[at])) at++;
    else {
      const [token, length] = tokenAt(source, at);
      tokens.push(token);
      at += length;
    }
  }
  return [...tokens, { kind: "end", text: "", at: source.length }];
}
