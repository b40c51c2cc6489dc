import { quoted, Unreadable } from "./findings.ts";

const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|NaN|-?Infinity/y;
const MAX_STRING_LENGTH = 65_536;
const MAX_DEPTH = 32;
const [TAB, LINE_FEED, SPACE, QUOTE, SLASH, BACKSLASH] = [9, 10, 32, 34, 47, 92];

/**
 * Walks through JSON without building it, so that a file costs no more memory than its measures, each has its line, and
 * a key that comes twice hides nothing. It also takes Python's bare NaN and Infinity, and `//` comments.
 */
export class JsonCursor {
  #at = 0;
  line = 1;

  constructor(private readonly text: string) {}

  /** The first character of what comes next; empty at the end. */
  peek(): string {
    for (; ; this.#at++) {
      const code = this.text.charCodeAt(this.#at);
      if (code === LINE_FEED) this.line++;
      else if (code === SLASH && this.text[this.#at + 1] === "/") this.#toLineEnd();
      else if (code !== SPACE && code !== TAB) return this.text.charAt(this.#at);
    }
  }

  expected(what: string): Unreadable {
    const found = this.peek() ? quoted(this.text.slice(this.#at, this.#at + 20).split("\n")[0]) : "the end of the file";
    return new Unreadable({ line: this.line, message: `Expected ${what} in the JSON, but found ${found}` });
  }

  /** Runs `look`, and goes back to where it started. */
  ahead<Result>(look: () => Result): Result {
    const [at, line] = [this.#at, this.line];
    const result = look();
    [this.#at, this.line] = [at, line];
    return result;
  }

  take(character: string): boolean {
    const isThere = this.peek() === character;
    if (isThere) this.#at++;
    return isThere;
  }

  /** After an item: whether another follows before `close`. A comma after the last is harmless. */
  more(close: "]" | "}"): boolean {
    if (this.take(",")) return !this.take(close);
    if (this.take(close)) return false;
    throw this.expected(`a comma or ${close}`);
  }

  /** Enters a list or an object, and says whether it has an item. */
  open(bracket: "[" | "{"): boolean {
    if (!this.take(bracket)) throw this.expected(bracket === "[" ? "a list" : "an object");
    return !this.take(bracket === "[" ? "]" : "}");
  }

  key(): string {
    if (this.peek() !== '"') throw this.expected("a key in double quotes");
    const key = this.#string();
    if (!this.take(":")) throw this.expected("a colon");
    return key;
  }

  /** A string's text, or how anything else is spelled. A list or an object is passed over. */
  value(depth = 0): string {
    const first = this.peek();
    if (first === '"') return this.#string();
    if (first === "[" || first === "{") {
      if (depth === MAX_DEPTH) throw this.expected(`at most ${MAX_DEPTH} levels of nesting`);
      const [start, close] = [this.#at, first === "[" ? "]" : "}"] as const;
      for (let more = this.open(first); more; more = this.more(close)) {
        if (this.#at - start > MAX_STRING_LENGTH) throw this.expected("a measure's field of up to 64 KiB");
        if (first === "{") this.key();
        this.value(depth + 1);
      }
      return `${first}…${close}`;
    }
    SCALAR.lastIndex = this.#at;
    const [scalar] = SCALAR.exec(this.text) ?? [];
    if (scalar === undefined) throw this.expected("a value");
    this.#at += scalar.length;
    return scalar;
  }

  #toLineEnd(): void {
    const end = this.text.indexOf("\n", this.#at);
    this.#at = (end < 0 ? this.text.length : end) - 1;
  }

  #string(): string {
    const { text } = this;
    const last = Math.min(this.#at + MAX_STRING_LENGTH, text.length);
    let [end, isPlain] = [this.#at + 1, true];
    for (; end < last && text.charCodeAt(end) !== QUOTE; end++) {
      const code = text.charCodeAt(end);
      if (code === BACKSLASH) end++;
      if (code === BACKSLASH || code < SPACE) isPlain = false;
    }
    try {
      const spelled = text.slice(this.#at, end + 1);
      const value = isPlain && end < last ? spelled.slice(1, -1) : JSON.parse(spelled);
      this.#at = end + 1;
      return value;
    } catch {
      throw this.expected("a well-formed string of up to 64 KiB");
    }
  }
}
