import { raise } from "../errors.ts";
import { MAX_SOURCE_LENGTH, MAX_SYNTAX_DEPTH } from "../limits.ts";
import { numberLiteral, stringLiteral } from "./literals.ts";
import { type Token, tokenize } from "./tokens.ts";
import type { BinaryOperator, Comparator, Loop, Node, NodeOf, UnaryOperator } from "./tree.ts";

const PRECEDENCE = new Map(
  [["|"], ["^"], ["&"], ["<<", ">>"], ["+", "-"], ["*", "/", "//", "%"]].flatMap((operators, level) =>
    operators.map((operator) => [operator, level] as const),
  ),
);
const CONSTANTS = new Map(Object.entries({ None: null, True: true, False: false }));

const tuple = (items: Node[], at: number): Node => ({ kind: "display", of: "tuple", items, at });

/** Recursive descent, with a method for each rule of Python's grammar, from the loosest to the tightest. */
class Parser {
  readonly #source: string;
  readonly #tokens: Token[];
  #index = 0;
  #depth: number;

  constructor(source: string, start: number, depth: number) {
    this.#source = source;
    this.#tokens = tokenize(source, start);
    this.#depth = depth;
  }

  whole(): Node {
    const node = this.#tupleOrOne("", () => this.#starred());
    if (this.#token.kind !== "end") this.#fail();
    return node;
  }

  get #token(): Token {
    return this.#tokens[this.#index];
  }

  #next(): Token {
    return this.#tokens[this.#index++];
  }

  #sees(...texts: string[]): boolean {
    return texts.includes(this.#token.text);
  }

  #take(text: string): boolean {
    if (this.#token.text !== text) return false;
    this.#index++;
    return true;
  }

  #expect(text: string): void {
    if (!this.#take(text)) this.#fail(`'${text}'`);
  }

  #fail(expected?: string): never {
    const { kind, text, at } = this.#token;
    const found = kind === "end" ? "end" : kind === "string" ? "string" : `'${text}'`;
    return raise("SyntaxError", `unexpected ${found}${expected ? `, expected ${expected}` : ""}`, at);
  }

  #name(): string {
    return this.#token.kind === "name" ? this.#next().text : this.#fail("a name");
  }

  #nested(parse: () => Node): Node {
    if (++this.#depth > MAX_SYNTAX_DEPTH) {
      raise("LimitError", `the expression is nested more than ${MAX_SYNTAX_DEPTH} deep`, this.#token.at);
    }
    const node = parse();
    this.#depth--;
    return node;
  }

  /** `first` and the items after it, up to `closer`, which is left unread. */
  #items(first: Node, closer: string, item: () => Node): Node[] {
    const items = [first];
    while (this.#take(",") && !this.#sees(closer)) items.push(item());
    return items;
  }

  #tupleOrOne(closer: string, item: () => Node, first = item()): Node {
    return this.#sees(",") ? tuple(this.#items(first, closer, item), first.at) : first;
  }

  #starred(star = "*", otherwise = () => this.#expression()): Node {
    const { at } = this.#token;
    return this.#take(star) ? { kind: "starred", value: this.#nested(() => this.#binary()), at } : otherwise();
  }

  #expression(): Node {
    return this.#nested(() => {
      if (this.#sees("lambda")) return this.#lambda();
      const whenTrue = this.#logical("or");
      if (!this.#take("if")) return whenTrue;
      const test = this.#logical("or");
      this.#expect("else");
      return { kind: "conditional", test, whenTrue, whenFalse: this.#expression(), at: whenTrue.at };
    });
  }

  #lambda(): Node {
    const { at } = this.#next();
    const parameters: string[] = [];
    const defaults = new Map<string, Node>();
    const names = new Set<string>();
    while (!this.#sees(":")) {
      const place = this.#token.at;
      const stars = this.#sees("*", "**", "/") ? this.#next().text : "";
      const name = stars === "/" || (stars === "*" && this.#sees(",")) ? "" : this.#name();
      if (names.has(name || stars)) raise("SyntaxError", `duplicate argument '${name || stars}'`, place);
      names.add(name || stars);
      const starred = parameters.findLast((parameter) => parameter.startsWith("*"));
      if (starred && (starred.startsWith("**") || stars.length === 1)) {
        raise("SyntaxError", `this argument cannot follow ${starred}`, place);
      }
      const hasDefault = !stars && this.#take("=");
      if (hasDefault) defaults.set(name, this.#expression());
      else if (!stars && !starred && defaults.size > 0) {
        raise("SyntaxError", "non-default argument follows default argument", place);
      }
      parameters.push(`${stars}${name}${hasDefault ? "?" : ""}`);
      if (!this.#take(",")) break;
    }
    this.#expect(":");
    return { kind: "lambda", parameters, defaults, body: this.#expression(), at };
  }

  #logical(operator: "or" | "and"): Node {
    const operand = () => (operator === "or" ? this.#logical("and") : this.#negation());
    let left = operand();
    while (this.#take(operator)) left = { kind: "binary", operator, left, right: operand(), at: left.at };
    return left;
  }

  #negation(): Node {
    const { at } = this.#token;
    if (this.#take("not")) return { kind: "unary", operator: "not", operand: this.#nested(() => this.#negation()), at };
    const operands = [this.#binary()];
    const comparators: Comparator[] = [];
    while (this.#sees("<", "<=", ">", ">=", "==", "!=", "in", "not", "is")) {
      const { text } = this.#next();
      if (text === "not") this.#expect("in");
      comparators.push(
        text === "not" ? "not in" : text === "is" && this.#take("not") ? "is not" : (text as Comparator),
      );
      operands.push(this.#binary());
    }
    return comparators.length > 0 ? { kind: "comparison", operands, comparators, at } : operands[0];
  }

  #binary(lowest = 0): Node {
    let left = this.#unary();
    for (;;) {
      const level = PRECEDENCE.get(this.#token.text) ?? -1;
      if (level < lowest) return left;
      const { text, at } = this.#next();
      left = { kind: "binary", operator: text as BinaryOperator, left, right: this.#binary(level + 1), at };
    }
  }

  #unary(): Node {
    const { at } = this.#token;
    const operand = () => this.#nested(() => this.#unary());
    if (this.#sees("+", "-", "~")) {
      return { kind: "unary", operator: this.#next().text as UnaryOperator, operand: operand(), at };
    }
    const left = this.#primary();
    return this.#take("**") ? { kind: "binary", operator: "**", left, right: operand(), at } : left;
  }

  #primary(): Node {
    for (let owner = this.#atom(); ; ) {
      if (this.#take(".")) owner = { kind: "attribute", owner, at: this.#token.at, name: this.#name() };
      else if (this.#take("(")) owner = this.#call(owner);
      else if (this.#take("[")) owner = this.#subscript(owner);
      else return owner;
    }
  }

  #subscript(owner: Node): Node {
    const { at } = this.#token;
    const none: Node = { kind: "constant", value: null, at };
    const bounds = [this.#sees(":") ? none : this.#tupleOrOne("]", () => this.#expression())];
    while (bounds.length < 3 && this.#take(":")) bounds.push(this.#sees(":", "]") ? none : this.#expression());
    this.#expect("]");
    if (bounds.length === 1) return { kind: "index", owner, key: bounds[0], at };
    return { kind: "slice", owner, bounds: [...bounds, none].slice(0, 3), at };
  }

  #call(callee: Node): Node {
    const call: NodeOf<"call"> = { kind: "call", callee, positional: [], keywords: [], at: callee.at };
    while (!this.#sees(")")) {
      const { kind, at } = this.#token;
      if (this.#take("**")) {
        call.keywords.push({ value: this.#expression() });
      } else if (kind === "name" && this.#tokens[this.#index + 1].text === "=") {
        const name = this.#name();
        if (call.keywords.some((other) => other.name === name)) {
          raise("SyntaxError", `keyword argument repeated: ${name}`, at);
        }
        this.#expect("=");
        call.keywords.push({ name, value: this.#expression() });
      } else if (this.#take("*")) {
        call.positional.push({ kind: "starred", value: this.#expression(), at });
      } else {
        if (call.keywords.length > 0) raise("SyntaxError", "positional argument follows keyword argument", at);
        const item = this.#expression();
        const isGenerator = this.#sees("for");
        call.positional.push(isGenerator ? this.#comprehension("generator", item) : item);
        if (isGenerator && (call.positional.length > 1 || this.#sees(","))) {
          raise("SyntaxError", "Generator expression must be parenthesized", at);
        }
      }
      if (!this.#take(",")) break;
    }
    this.#expect(")");
    return call;
  }

  #comprehension(of: NodeOf<"comprehension">["of"], item: Node): Node {
    const loops: Loop[] = [];
    while (this.#take("for")) {
      const target = this.#tupleOrOne("in", () => this.#starred("*", () => this.#nested(() => this.#binary())));
      this.#expect("in");
      const loop: Loop = { target, source: this.#nested(() => this.#logical("or")), conditions: [] };
      while (this.#take("if")) loop.conditions.push(this.#nested(() => this.#logical("or")));
      loops.push(loop);
    }
    return { kind: "comprehension", of, item, loops, at: item.at };
  }

  #atom(): Node {
    const { kind, text, at } = this.#token;
    if (kind === "name") return { kind: "name", name: this.#name(), at };
    if (kind === "number") return numberLiteral(this.#next());
    if (kind === "string") return this.#strings();
    const constant = CONSTANTS.get(text);
    if (constant !== undefined && this.#take(text)) return { kind: "constant", value: constant, at };
    if (!this.#sees("(", "[", "{")) this.#fail();
    this.#next();
    const node = text === "(" ? this.#parenthesized(at) : text === "[" ? this.#list(at) : this.#dictOrSet(at);
    this.#expect(text === "(" ? ")" : text === "[" ? "]" : "}");
    return node;
  }

  #strings(): Node {
    const { at } = this.#token;
    const parse = (start: number, end: number) => new Parser(this.#source.slice(0, end), start, this.#depth).whole();
    const parts: Node[] = [];
    while (this.#token.kind === "string") parts.push(stringLiteral(this.#next(), parse));
    return parts.length === 1 ? parts[0] : { kind: "joined", parts, at };
  }

  #parenthesized(at: number): Node {
    if (this.#sees(")")) return tuple([], at);
    const first = this.#starred();
    if (this.#sees("for")) return this.#comprehension("generator", first);
    if (first.kind === "starred" && !this.#sees(",")) this.#fail("','");
    return this.#tupleOrOne(")", () => this.#starred(), first);
  }

  #list(at: number): Node {
    if (this.#sees("]")) return { kind: "display", of: "list", items: [], at };
    const first = this.#starred();
    if (this.#sees("for")) return this.#comprehension("list", first);
    return { kind: "display", of: "list", items: this.#items(first, "]", () => this.#starred()), at };
  }

  #dictOrSet(at: number): Node {
    if (this.#sees("}")) return { kind: "display", of: "dict", items: [], at };
    const pair = (key: Node) => {
      this.#expect(":");
      return tuple([key, this.#expression()], key.at);
    };
    const entry = () => this.#starred("**", () => pair(this.#expression()));
    const key = this.#sees("**") ? undefined : this.#starred();
    const isSet = key !== undefined && (key.kind === "starred" || !this.#sees(":"));
    const first = key === undefined ? entry() : isSet ? key : pair(key);
    const of = isSet ? "set" : "dict";
    if (this.#sees("for")) return this.#comprehension(of, first);
    return { kind: "display", of, items: this.#items(first, "}", isSet ? () => this.#starred() : entry), at };
  }
}

export function parse(source: string): Node {
  if (source.length > MAX_SOURCE_LENGTH) {
    raise("LimitError", `the expression is longer than ${MAX_SOURCE_LENGTH} characters`, MAX_SOURCE_LENGTH);
  }
  return new Parser(source, 0, 0).whole();
}
