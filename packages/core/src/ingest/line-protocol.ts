import { MAX_TIME, type Micros, OrzoError } from "../base/index.ts";
import { excerpt, parseDecimal } from "./batch.ts";

/** One line of InfluxDB's line protocol. */
export interface Point {
  line: number;
  measurement: string;
  tags: Map<string, string>;
  /** Booleans are 1 and 0, and strings are null. */
  fields: Map<string, number | null>;
  time: Micros | undefined;
}

export class MalformedLine extends OrzoError {
  constructor(
    line: number,
    problem: string,
    /** The tag that the line lacks, if that is its fault. */
    readonly missingTag?: string,
  ) {
    super("invalid", `Unable to parse line ${line}: ${problem}`);
  }
}

/** Nanoseconds in each unit that timestamps may count. */
export const PRECISIONS = new Map(
  Object.entries({ n: 1, ns: 1, u: 1e3, us: 1e3, µ: 1e3, ms: 1e6, s: 1e9, m: 60e9, h: 3600e9 }),
);

const MAX_LINES = 2_000_000;
const MAX_NAME_AS_WRITTEN = 65_535;
const MAX_TAGS = 256;
const MAX_FIELDS = 10_000;

const BOOLEANS = new Map([
  ...["t", "T", "true", "True", "TRUE"].map((word) => [word, 1] as const),
  ...["f", "F", "false", "False", "FALSE"].map((word) => [word, 0] as const),
]);

// Each finds the end of a token, and none can backtrack.
const MEASUREMENT_END = /(?<!\\)[ ,]|[\r\n]|$/g;
const NAME_END = /(?<!\\)[ ,=]|[\r\n]|$/g;
const VALUE_END = /[ ,\t\r\n]|$/g;
const BLANKS_END = /[^ \t\r]|$/g;
const LINE_END = /\n|$/g;

/** Reads each character a bounded number of times. */
class Scanner {
  #at = 0;
  #line = 1;
  /** Where the current point starts; a string may run over several lines. */
  #firstLine = 1;

  constructor(
    private readonly text: string,
    private readonly nanosPerUnit: number,
  ) {}

  /** Undefined at the end of the text. */
  nextPoint(): Point | undefined {
    for (; ; this.#line++) {
      this.#until(BLANKS_END);
      if (this.#take("#")) this.#until(LINE_END);
      if (this.#at === this.text.length) return undefined;
      if (this.#line > MAX_LINES) throw new OrzoError("too-large", `One write takes up to ${MAX_LINES} lines`);
      if (!this.#take("\n")) break;
    }
    this.#firstLine = this.#line;
    const measurement = this.#name(MEASUREMENT_END) || this.#fail("it has no measurement");
    return { line: this.#firstLine, measurement, tags: this.#tags(), fields: this.#fields(), time: this.#time() };
  }

  #fail(problem: string): never {
    throw new MalformedLine(this.#firstLine, problem);
  }

  #take(character: string): boolean {
    const found = this.text[this.#at] === character;
    if (found) this.#at++;
    return found;
  }

  #until(end: RegExp): string {
    const from = this.#at;
    end.lastIndex = from;
    this.#at = end.exec(this.text)?.index ?? from;
    return this.text.slice(from, this.#at);
  }

  #atLineEnd(): boolean {
    this.#until(BLANKS_END);
    return this.#at === this.text.length || this.text[this.#at] === "\n";
  }

  /** Gnocchi drops quotes around a name, so its metrics are known without them. */
  #name(end: RegExp): string {
    const written = this.#until(end);
    if (written.length > MAX_NAME_AS_WRITTEN) this.#fail(`${excerpt(written)} is too long for a name`);
    const name = written.includes("\\") ? written.replace(/\\([ ,=])/g, "$1") : written;
    return name.length > 2 && name.startsWith('"') && name.endsWith('"') ? name.slice(1, -1) : name;
  }

  #key(what: "tag" | "field"): string {
    const key = this.#name(NAME_END) || this.#fail(`a ${what} has no name`);
    if (!this.#take("=")) this.#fail(`the ${what} ${excerpt(key)} has no value`);
    return key;
  }

  #tags(): Point["tags"] {
    const tags: Point["tags"] = new Map();
    while (this.#take(",")) {
      const key = this.#key("tag");
      if (tags.has(key)) this.#fail(`the tag ${excerpt(key)} is given twice`);
      if (tags.size === MAX_TAGS) this.#fail(`it has over ${MAX_TAGS} tags`);
      tags.set(key, this.#name(NAME_END) || this.#fail(`the tag ${excerpt(key)} has no value`));
      if (this.#take("=")) this.#fail(`the value of the tag ${excerpt(key)} has an = without a backslash`);
    }
    return tags;
  }

  #fields(): Point["fields"] {
    if (this.#atLineEnd()) this.#fail("it has no fields");
    const fields: Point["fields"] = new Map();
    let count = 0;
    do {
      if (++count > MAX_FIELDS) this.#fail(`it has over ${MAX_FIELDS} fields`);
      const key = this.#key("field");
      fields.set(key, this.#take('"') ? this.#skipString(key) : this.#number(key));
    } while (this.#take(","));
    return fields;
  }

  #skipString(key: string): null {
    for (let escaped = false; this.#at < this.text.length; ) {
      const character = this.text[this.#at++];
      if (character === "\n") this.#line++;
      if (character === '"' && !escaped) {
        if (this.#until(VALUE_END) !== "") this.#fail(`text follows the closing quote of the field ${excerpt(key)}`);
        return null;
      }
      escaped = character === "\\" && !escaped;
    }
    return this.#fail(`the field ${excerpt(key)} has no closing quote`);
  }

  #number(key: string): number {
    const text = this.#until(VALUE_END) || this.#fail(`the field ${excerpt(key)} has no value`);
    const value = BOOLEANS.get(text) ?? parseDecimal(/^(-?\d+i|\d+u)$/.test(text) ? text.slice(0, -1) : text);
    if (!Number.isNaN(value)) return value;
    return this.#fail(`the field ${excerpt(key)} is ${excerpt(text)}: no finite number, boolean or quoted string`);
  }

  #time(): Micros | undefined {
    if (this.#atLineEnd()) return undefined;
    const text = this.#until(VALUE_END);
    if (!/^-?\d+$/.test(text)) this.#fail(`the timestamp ${excerpt(text)} is not a whole number`);
    if (!this.#atLineEnd()) this.#fail("text follows the timestamp");
    // A count of nanoseconds has more digits than a double holds.
    const time = this.nanosPerUnit === 1 ? Number(text.slice(0, -3)) : Number(text) * (this.nanosPerUnit / 1000);
    if (!text.startsWith("-") && time <= MAX_TIME) return time;
    return this.#fail(`the timestamp ${excerpt(text)} is not between the years 1970 and 2255; check the precision`);
  }
}

/** Throws MalformedLine when it reaches one. */
export function* parseLines(text: string, nanosPerUnit = 1): Generator<Point> {
  const scanner = new Scanner(text, nanosPerUnit);
  for (let point = scanner.nextPoint(); point; point = scanner.nextPoint()) yield point;
}
