// The console's search box uses this, so nothing here may import Node or Prisma.
import { OrzoError } from "../base/errors.ts";
import { FILTER_LIMITS } from "../indexer/resources/filter-tree.ts";

type Literal = string | number | boolean | null;

/** A search as the v1 API writes it in JSON, such as `{"and": [{"=": {"host": "a"}}, …]}`. */
export type SearchTree = { [operator: string]: SearchTree | SearchTree[] | Record<string, Literal | Literal[]> };

export class FilterSyntaxError extends OrzoError {
  constructor(
    problem: string,
    /** Of the first character at fault, from 0. */
    readonly position: number,
  ) {
    super("invalid", `Invalid filter: ${problem} (at char ${position})`, { field: ["filter"] });
  }
}

const token = (source: string) => new RegExp(source, "y");
const WORD_END = "(?![A-Za-z0-9_])";

const SPACE = token("\\s*");
const OR = token(`or${WORD_END}|∨`);
const AND = token(`and${WORD_END}|∧`);
const NOT = token(`not${WORD_END}`);
// As in Gnocchi, "==" is an operator in JSON only.
const OPERATOR = token(`[<>!]=|[<>=≠≥≤]|(?:eq|ne|lt|gt|le|ge|in|like)${WORD_END}`);
const NAME = token("[A-Za-z][A-Za-z0-9_]*");
const QUOTED = token(`"[^"]*"|'[^']*'`);
const UUID = token(`[0-9a-fA-F]{8}(?:-?[0-9a-fA-F]{4}){3}-?[0-9a-fA-F]{12}${WORD_END}`);
const NUMBER = token("[+-]?\\d+(?:\\.\\d*)?(?:[eE][+-]?\\d+)?");
const [OPEN, CLOSE, OPEN_LIST, CLOSE_LIST, COMMA, END] = ["\\(", "\\)", "\\[", "\\]", ",", "$"].map(token);

const CONSTANTS = new Map<string, Literal>([
  ["null", null],
  ["none", null],
  ["None", null],
  ["true", true],
  ["True", true],
  ["false", false],
  ["False", false],
]);

class Parser {
  private position = 0;

  constructor(private readonly text: string) {}

  whole(): SearchTree {
    const tree = this.alternatives(0);
    this.expect(END, "'and', 'or' or the end of the text");
    return tree;
  }

  private alternatives(depth: number): SearchTree {
    const or = this.separated(OR, () => {
      const and = this.separated(AND, () => this.term(depth));
      return and.length === 1 ? and[0] : { and };
    });
    return or.length === 1 ? or[0] : { or };
  }

  private term(depth: number): SearchTree {
    if (depth > FILTER_LIMITS.depth) this.fail(`at most ${FILTER_LIMITS.depth} levels of nesting`);
    if (this.take(NOT)) return { not: this.term(depth + 1) };
    if (this.take(OPEN)) {
      const inner = this.alternatives(depth + 1);
      this.expect(CLOSE, "'and', 'or' or ')'");
      return inner;
    }
    const field = this.quoted() ?? this.expect(NAME, "a field's name");
    const operator = this.expect(OPERATOR, "an operator such as =, <, in or like");
    return { [operator]: { [field]: this.take(OPEN_LIST) ? this.restOfList() : this.literal() } };
  }

  private restOfList(): Literal[] {
    if (this.take(CLOSE_LIST)) return [];
    const values = this.separated(COMMA, () => this.literal());
    this.expect(CLOSE_LIST, "',' or ']'");
    return values;
  }

  private literal(): Literal {
    const text = this.quoted() ?? this.take(UUID);
    if (text !== undefined) return text;
    const number = this.take(NUMBER);
    if (number !== undefined) return Number(number);
    const word = this.expect(NAME, /["']/.test(this.text.charAt(this.position)) ? "a closing quote" : "a value");
    const constant = CONSTANTS.get(word);
    return constant === undefined ? word : constant;
  }

  private quoted(): string | undefined {
    return this.take(QUOTED)?.slice(1, -1);
  }

  private separated<Item>(separator: RegExp, read: () => Item): Item[] {
    const items = [read()];
    while (this.take(separator)) items.push(read());
    return items;
  }

  private take(pattern: RegExp): string | undefined {
    SPACE.lastIndex = this.position;
    SPACE.test(this.text);
    this.position = SPACE.lastIndex;
    pattern.lastIndex = this.position;
    const text = pattern.exec(this.text)?.[0];
    this.position += text?.length ?? 0;
    return text;
  }

  private expect(pattern: RegExp, wanted: string): string {
    return this.take(pattern) ?? this.fail(wanted);
  }

  private fail(wanted: string): never {
    const rest = this.text.slice(this.position, this.position + 20);
    throw new FilterSyntaxError(`Expected ${wanted}, found ${rest ? `'${rest}'` : "the end"}`, this.position);
  }
}

/** Reads a filter string such as `host like "web%" and not ended_at = null`, in one pass. */
export const parseFilterText = (text: string): SearchTree => new Parser(text).whole();
