import { type Fault, quoted } from "./findings.ts";
import type { OptionName } from "./schemas.ts";

interface Terms<Way extends string> {
  option: OptionName;
  /** Each way as it completes "… has", such as "a decimal comma". */
  ways: Record<Way, string>;
  describe: (reading: number) => string;
}

/**
 * Something that a file does in one way throughout, such as the order of day and month. Each cell rules out the ways in
 * which it makes no sense, so a late row can decide what an early one means.
 */
export class Convention<Way extends string> {
  #ways: Way[];
  /** The cell that ruled out a way last. */
  #witness: string | undefined;
  /** About the first cell that had several readings. */
  #question: Fault | undefined;
  /** Set when any cell depended on it. */
  mattered = false;

  constructor(
    private readonly terms: Terms<Way>,
    chosen?: Way,
  ) {
    this.#ways = chosen ? [chosen] : (Object.keys(terms.ways) as Way[]);
  }

  get way(): Way | undefined {
    return this.#ways.length === 1 ? this.#ways[0] : undefined;
  }

  /** Call it at the file's end. Whether cells were left open, which are worth reading again with what is known now. */
  conclude(unlessRuledOut?: Way): boolean {
    if (unlessRuledOut && this.#ways.includes(unlessRuledOut)) this.#ways = [unlessRuledOut];
    const wavered = this.#question !== undefined;
    this.#question = undefined;
    return wavered;
  }

  /** `readAs` gives NaN where the text makes no sense. Undefined if it makes none in any way. */
  read(text: string, line: number, readAs: (way: Way) => number): number | Fault | undefined {
    this.mattered = true;
    const { option, ways, describe } = this.terms;
    const readings = this.#ways.map(readAs);
    if (readings.length === 1 && !Number.isNaN(readings[0])) return readings[0];
    const possible = this.#ways.filter((_, at) => !Number.isNaN(readings[at]));
    if (possible.length === 0) {
      const other = (Object.keys(ways) as Way[]).find((way) => !Number.isNaN(readAs(way)));
      if (!other) return undefined;
      const rest = `${this.#witness ?? "the file is read as if it"} has ${ways[this.#ways[0]]}`;
      return { message: `${quoted(text)} has ${ways[other]}, but ${rest}` };
    }
    if (possible.length < this.#ways.length) {
      this.#ways = possible;
      this.#witness = `${quoted(text)} on line ${line}`;
    }
    const valid = readings.filter((reading) => !Number.isNaN(reading));
    if (valid.every((reading) => reading === valid[0])) return valid[0];
    if (this.#question) return this.#question;
    const meanings = [...new Set(valid.map(describe))].join(" or ");
    this.#question = {
      message: `${quoted(text)} could be ${meanings}, and no other row decides`,
      option,
      choices: possible.map((value, at) => ({ value, label: describe(valid[at]) })),
    };
    return this.#question;
  }
}
