import { counted, someOf } from "../base/index.ts";
import { FILE_LIMITS, type Problem } from "./schemas.ts";

const MAX_QUOTED = 60;

/** For messages: cut short, and with control characters spelled out. */
export function quoted(text: string): string {
  const shown = text.slice(0, MAX_QUOTED).replace(/[\p{Cc}\p{Cs}]/gu, (it) => JSON.stringify(it).slice(1, -1));
  return `“${shown}${text.length > MAX_QUOTED ? "…" : ""}”`;
}

export const listed = (texts: string[]): string => someOf(texts, 5, quoted);

/** What is wrong with a cell. Its reader does not know the line. */
export type Fault = Omit<Problem, "line">;

/** Ends the reading: nothing after this point can be trusted, or a limit is passed. */
export class Unreadable extends Error {
  constructor(readonly problem: Problem) {
    super(problem.message);
  }
}

export const overLimit = (line: number | null, count: number, what: string) =>
  new Unreadable({ line, message: `The file has over ${count.toLocaleString("en")} ${what}; split it` });

/** Problems keep a file from being stored. Notes say what was left out of it, or assumed. */
export class Findings {
  readonly problems: Problem[] = [];
  readonly notes: string[] = [];
  readonly #asked = new Set<string>();

  get isFull(): boolean {
    return this.problems.length >= FILE_LIMITS.problems;
  }

  /** A question that one choice answers for the whole file is put once. */
  add(line: number | null, fault: Fault): void {
    if (fault.option && fault.choices) {
      if (this.#asked.has(fault.option)) return;
      this.#asked.add(fault.option);
    }
    if (!this.isFull) this.problems.push({ line, ...fault });
  }
}

/** How many there are of something, and the line of the first. */
export class Tally {
  count = 0;
  line = 0;

  add(line: number): void {
    if (this.count++ === 0 || line < this.line) this.line = line;
  }

  /** Such as "3 empty values, the first on line 7". */
  describe(noun: string, plural?: string): string {
    return `${counted(this.count, noun, plural)}, ${this.count > 1 ? "the first " : ""}on line ${this.line}`;
  }
}
