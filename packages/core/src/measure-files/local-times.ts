import { DAY, entryOf, floorTo, formatNaiveTime, type Micros, offsetsIn } from "../base/index.ts";
import { type Fault, quoted } from "./findings.ts";
import type { ImportOptions } from "./schemas.ts";

/** Turns what a zone's clocks show into instants. */
export class LocalTimes {
  readonly #offsetAt: (time: Micros) => Micros;
  /** Asking for an offset is slow, so each midnight's is kept. */
  readonly #offsets = new Map<Micros, Micros>();

  constructor(
    readonly zone: string,
    private readonly repeatedHour: ImportOptions["repeatedHour"],
  ) {
    this.#offsetAt = offsetsIn(zone);
  }

  /** `previous` is the time of the same series' row before. */
  instantOf(wall: Micros, text: string, previous: Micros): Micros | Fault {
    if (this.zone === "UTC") return wall;
    const day = floorTo(wall, DAY);
    const [before, after] = [day - DAY, day + 2 * DAY].map((it) =>
      entryOf(this.#offsets, it, () => this.#offsetAt(it)),
    );
    if (before === after) return wall - before;

    const [first, second] = [wall - before, wall - after].filter((time) => time + this.#offsetAt(time) === wall);
    if (first === undefined) return { message: `${quoted(text)} does not exist in ${this.zone}: the clocks skip it` };
    if (second === undefined || this.repeatedHour === "first") return first;
    if (this.repeatedHour) return this.repeatedHour === "in-order" && previous < first ? first : second;
    const inUtc = (time: Micros) => `${formatNaiveTime(time).slice(11, 16)} UTC`;
    return {
      message: `${quoted(text)} comes twice in ${this.zone}, since the clocks go back`,
      option: "repeatedHour",
      choices: [
        { value: "in-order", label: "the rows are in order of time" },
        { value: "first", label: inUtc(first) },
        { value: "second", label: inUtc(second) },
      ],
    };
  }
}
