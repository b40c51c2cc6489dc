// The grammar of Python's jsonpath-rw-ext, with its precedences, on which existing definitions depend.
import { RE2JS } from "re2js";
import { messageOf } from "../base/index.ts";
import { parseJson, type Value } from "../expression/index.ts";
import { faultAt, type Token, tokenize } from "./tokens.ts";

export type Arithmetic = "+" | "-" | "*" | "/";

export interface Condition {
  subject: Node;
  /** Without one, the subject need only exist. */
  test?: { comparison: string; value: Value; pattern?: RE2JS };
}

export interface SortKey {
  key: Node;
  descending: boolean;
}

export type Node =
  | { kind: "root" | "this" | "parent" | "len" }
  | { kind: "fields"; names: string[] }
  | { kind: "index"; index: number }
  | { kind: "slice"; start?: number; end?: number }
  | { kind: "." | ".." | "|" | "where"; left: Node; right: Node }
  | { kind: "filter"; conditions: Condition[] }
  | { kind: "sorted"; keys: SortKey[] }
  | { kind: "split"; separator: string; segment: number; limit: number }
  | { kind: "sub"; pattern: RE2JS; replacement: (string | number)[] }
  | { kind: "constant"; value: Value }
  | { kind: "arithmetic"; operator: Arithmetic; left: Node; right: Node };

/** From the loosest to the tightest, so `a.b|c.d` is `a.(b|c).d`. Brackets are looser than all of them. */
const JOINS = ["..", ".", "|", "where"] as const;
const MAX_DEPTH = 50;
const MAX_TOKENS = 1000;

function patternOf(source: string, at: number): RE2JS {
  try {
    return RE2JS.compile(source);
  } catch (error) {
    throw faultAt(at, messageOf(error));
  }
}

/** Python's template, as texts and the numbers of groups. */
function replacementOf(template: string, pattern: RE2JS, at: number): (string | number)[] {
  return template.split(/(\\\d\d?|\\g<\w+>|\\\\)/).map((part, index) => {
    if (index % 2 === 0) return part;
    if (part === "\\\\") return "\\";
    const name = part.replace(/^\\(g<)?|>$/g, "");
    const group = /^\d+$/.test(name) ? Number(name) : pattern.namedGroups()[name];
    if (!(group <= pattern.groupCount())) throw faultAt(at, `The pattern has no group ${name}`);
    return group;
  });
}

function operatorOf({ text, at }: Token): Node {
  if (text === "this" || text === "parent" || text === "len") return { kind: text };
  if (text === "sorted") return { kind: "sorted", keys: [] };
  const split = /^split\((.),\s*(\d+),\s*(\d+|-1)\)$/su.exec(text);
  if (split) return { kind: "split", separator: split[1], segment: Number(split[2]), limit: Number(split[3]) };
  const sub = /^sub\(\/(.*)\/,\s(.*)\)$/s.exec(text);
  if (!sub) {
    const known = "this, parent, len, sorted, split(CHARACTER, SEGMENT, LIMIT) or sub(/PATTERN/, TEXT)";
    throw faultAt(at, `An operator in backquotes must be ${known}`);
  }
  const pattern = patternOf(sub[1].trim(), at);
  return { kind: "sub", pattern, replacement: replacementOf(sub[2].trim(), pattern, at) };
}

const numberOf = ({ text }: Token): Value => parseJson(text.replace(/^(-?)0+(?=\d)/, "$1"));

/** Beside an arithmetic operator, a lone name is a text. */
const asOperand = (node: Node): Node =>
  node.kind === "fields" && node.names.length === 1 ? { kind: "constant", value: node.names[0] } : node;

class Parser {
  #at = 0;
  #depth = 0;

  constructor(private readonly tokens: Token[]) {}

  whole(): Node {
    const node = this.#arithmetic();
    if (this.#next.kind !== "end") throw this.#unexpected("an operator");
    return node;
  }

  get #next(): Token {
    return this.tokens[this.#at];
  }

  #sees(mark: string, ahead = 0): boolean {
    const token = this.tokens[this.#at + ahead];
    return token?.kind === "mark" && token.text === mark;
  }

  #skip(mark: string): boolean {
    const found = this.#sees(mark);
    if (found) this.#at++;
    return found;
  }

  #take(kind: Token["kind"]): Token | undefined {
    return this.#next.kind === kind ? this.tokens[this.#at++] : undefined;
  }

  #unexpected(expected: string) {
    const { kind, text, at } = this.#next;
    return faultAt(at, `Expected ${expected}, but ${kind === "end" ? "the path ends" : `found "${text}"`}`);
  }

  #enclosed<Result>(close: string, inside: () => Result): Result {
    if (++this.#depth > MAX_DEPTH) throw faultAt(this.#next.at, `The path is nested more than ${MAX_DEPTH} deep`);
    const result = inside();
    if (!this.#skip(close)) throw this.#unexpected(`"${close}"`);
    this.#depth--;
    return result;
  }

  /** The operators have one precedence and group from the right: `a * 2 + 3` is `a * (2 + 3)`. */
  #arithmetic(): Node {
    const number = this.#take("number");
    const left: Node = number ? { kind: "constant", value: numberOf(number) } : this.#path();
    const operator = (["+", "-", "*", "/"] as const).find((mark) => this.#skip(mark));
    if (!operator) return left;
    return { kind: "arithmetic", operator, left: asOperand(left), right: asOperand(this.#arithmetic()) };
  }

  #path(): Node {
    let node = this.#joined(this.#step(), 0);
    while (this.#skip("[")) node = this.#joined({ kind: ".", left: node, right: this.#bracket() }, 0);
    return node;
  }

  #joined(first: Node, loosest: number): Node {
    for (let left = first; ; ) {
      const level = JOINS.findIndex((mark) => this.#sees(mark));
      if (level < loosest) return left;
      this.#at++;
      left = { kind: JOINS[level], left, right: this.#joined(this.#step(), level + 1) };
    }
  }

  #step(): Node {
    if (this.#next.kind === "name") return this.#fields();
    const operator = this.#take("operator");
    if (operator) return operatorOf(operator);
    if (this.#skip("$")) return { kind: "root" };
    if (this.#skip("@")) return { kind: "this" };
    if (this.#skip("*")) return { kind: "fields", names: ["*"] };
    if (this.#skip("[")) return this.#bracket();
    if (this.#skip("(")) return this.#enclosed(")", () => this.#arithmetic());
    throw this.#unexpected("a field");
  }

  #fields(): Node {
    const names = [this.tokens[this.#at++].text];
    for (; this.#sees(",") && this.tokens[this.#at + 1].kind === "name"; this.#at += 2) {
      names.push(this.tokens[this.#at + 1].text);
    }
    return { kind: "fields", names };
  }

  #bracket(): Node {
    return this.#enclosed("]", (): Node => {
      if (this.#next.kind === "name") return this.#fields();
      if (this.#skip("*")) return { kind: "slice" };
      if (this.#skip("?")) return { kind: "filter", conditions: this.#conditions() };
      if (this.#sees("/") || this.#sees("\\")) return { kind: "sorted", keys: this.#sortKeys() };
      const start = this.#wholeNumber();
      if (this.#skip(":")) return { kind: "slice", start, end: this.#wholeNumber() };
      if (start === undefined) throw this.#unexpected("a field, an index, a slice, a filter or an order");
      return { kind: "index", index: start };
    });
  }

  #wholeNumber(): number | undefined {
    if (this.#next.kind !== "number") return undefined;
    if (this.#next.text.includes(".")) throw this.#unexpected("a whole number");
    return Number(this.tokens[this.#at++].text);
  }

  #sortKeys(): SortKey[] {
    const keys: SortKey[] = [];
    for (; this.#sees("/") || this.#sees("\\"); this.#skip(",")) {
      const descending = this.tokens[this.#at++].text === "\\";
      keys.push({ descending, key: this.#path() });
    }
    return keys;
  }

  #conditions(): Condition[] {
    const conditions: Condition[] = [];
    do {
      if (this.#seesConditionGroup() && this.#skip("("))
        conditions.push(...this.#enclosed(")", () => this.#conditions()));
      else conditions.push({ subject: this.#arithmetic(), test: this.#test() });
    } while (this.#skip("&"));
    return conditions;
  }

  /** Parentheses hold conditions, as opposed to a path, if a comparison or an & stands in them outside brackets. */
  #seesConditionGroup(): boolean {
    if (!this.#sees("(")) return false;
    for (let ahead = 1, parentheses = 1, brackets = 0; parentheses > 0; ahead++) {
      const { kind } = this.tokens[this.#at + ahead];
      if (kind === "end") break;
      if (brackets === 0 && (kind === "comparison" || this.#sees("&", ahead))) return true;
      parentheses += Number(this.#sees("(", ahead)) - Number(this.#sees(")", ahead));
      brackets += Number(this.#sees("[", ahead)) - Number(this.#sees("]", ahead));
    }
    return false;
  }

  #test(): Condition["test"] {
    const comparison = this.#take("comparison")?.text;
    if (!comparison) return undefined;
    const token = this.#take("name") ?? this.#take("number") ?? this.#take("boolean");
    if (!token) throw this.#unexpected("a text, a number, true or false");
    if (comparison === "~") return { comparison, value: token.text, pattern: patternOf(token.text, token.at) };
    return { comparison, value: token.kind === "name" ? token.text : numberOf(token) };
  }
}

export function parsePath(source: string): Node {
  const tokens = tokenize(source);
  if (tokens.length > MAX_TOKENS) throw faultAt(tokens[MAX_TOKENS].at, "The path has too many parts");
  return new Parser(tokens).whole();
}
