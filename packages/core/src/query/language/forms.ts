// Reads both spellings of an expression into words and lists, within the limits.
import { ExpressionError, type Position } from "./expression.ts";

export type Form = { word: string; position?: Position } | List;
export type List = { items: Form[]; position?: Position };

const MAX_DEPTH = 64;
const MAX_FORMS = 50_000;
const MAX_WORD_LENGTH = 255;

/** Gives a check to call for each form. `depth` counts the lists that it is in, or is. */
function limiter() {
  let forms = 0;
  return (depth: number, word = "", position?: Position) => {
    const refuse = (message: string) => new ExpressionError("limit", message, position);
    if (depth > MAX_DEPTH) throw refuse(`An expression may nest ${MAX_DEPTH} deep`);
    if (++forms > MAX_FORMS) throw refuse(`An expression may have ${MAX_FORMS} words and lists`);
    if (word.length > MAX_WORD_LENGTH) throw refuse(`A word may have ${MAX_WORD_LENGTH} characters`);
  };
}

/** A bracket, a word in quotes, or a bare word. */
const TOKEN = /[()]|"[^"]*"?|'[^']*'?|[^\s()]+/g;

const shown = (token: string) => `'${token.slice(0, 40)}'`;

function unquoted(token: string, position: Position): string {
  const [quote] = token;
  if (quote !== '"' && quote !== "'") return token;
  if (token.length > 1 && token.endsWith(quote)) return token.slice(1, -1);
  throw new ExpressionError("syntax", `Expected a closing ${quote}, found end of text`, position);
}

export function readText(text: string): List {
  const check = limiter();
  const open: { items: Form[]; position: Position }[] = [];
  let whole: List | undefined;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    const position = { start: index, end: index + token.length };
    const inner = open.at(-1);
    if (whole) {
      // Gnocchi lets spare closing brackets pass, and stored expressions have them.
      if (token !== ")") throw new ExpressionError("syntax", `Expected end of text, found ${shown(token)}`, position);
      check(0, token, position);
    } else if (token === "(") {
      check(open.length + 1, token, position);
      const list = { items: [], position };
      inner?.items.push(list);
      open.push(list);
    } else if (!inner) {
      throw new ExpressionError("syntax", `Expected '(', found ${shown(token)}`, position);
    } else if (token === ")") {
      inner.position.end = position.end;
      open.pop();
      if (open.length === 0) whole = inner;
    } else {
      const word = unquoted(token, position);
      check(open.length, word, position);
      inner.items.push({ word, position });
    }
  }
  if (whole) return whole;
  const end = { start: text.length, end: text.length };
  throw new ExpressionError("syntax", `Expected '${open.length > 0 ? ")" : "("}', found end of text`, end);
}

export function readLists(input: unknown): List {
  if (!Array.isArray(input)) throw new ExpressionError("not-a-list", "An expression is text or a list");
  const check = limiter();
  const readList = (items: unknown[], depth: number): List => {
    check(depth);
    return { items: items.map((item) => (Array.isArray(item) ? readList(item, depth + 1) : readWord(item, depth))) };
  };
  const readWord = (item: unknown, depth: number): Form => {
    if (typeof item !== "string" && typeof item !== "number" && typeof item !== "boolean") {
      throw new ExpressionError("not-a-list", "An expression's lists hold only strings, numbers and lists");
    }
    const word = String(typeof item === "boolean" ? Number(item) : item);
    check(depth, word);
    return { word };
  };
  return readList(input, 1);
}
