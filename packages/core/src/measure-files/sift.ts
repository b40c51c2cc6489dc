// What of a metric's measures is stored: one for each time, and none before its roll-ups.
import { counted, formatIsoTime, type Micros } from "../base/index.ts";
import { noPoints, type Points } from "./collector.ts";
import { type Findings, quoted, Tally } from "./findings.ts";
import type { ImportOptions } from "./schemas.ts";

const KEEPING = [
  { value: "first", label: "keep the first of each time" },
  { value: "last", label: "keep the last of each time" },
];

function joined(parts: Points[]): Points {
  if (parts.length === 1) return parts[0];
  const all = (column: keyof Points) => parts.flatMap((part) => part[column]);
  return { times: all("times"), values: all("values"), sampleIds: all("sampleIds"), lines: all("lines") };
}

export class Sieve {
  readonly #repeats = new Tally();
  readonly #conflicts = new Tally();
  readonly tooOld = new Tally();

  constructor(
    private readonly options: ImportOptions,
    private readonly findings: Findings,
  ) {}

  /** In order of time. */
  sift(name: string, parts: Points[], sealedBefore: Micros): Points {
    const { times, values, sampleIds, lines } = joined(parts);
    const order = [...times.keys()].sort(
      (a, b) => times[a] - times[b] || sampleIds[a] - sampleIds[b] || lines[a] - lines[b],
    );
    const [kept, old] = [noPoints(), new Tally()];
    for (const row of order) {
      const last = kept.times.length - 1;
      if (times[row] < sealedBefore) {
        old.add(lines[row]);
        this.tooOld.add(lines[row]);
      } else if (last < 0 || times[row] !== kept.times[last] || sampleIds[row] !== kept.sampleIds[last]) {
        kept.times.push(times[row]);
        kept.values.push(values[row]);
        kept.sampleIds.push(sampleIds[row]);
        kept.lines.push(lines[row]);
      } else if (values[row] === kept.values[last]) {
        this.#repeats.add(lines[row]);
      } else {
        if (!this.options.duplicates && this.#conflicts.count === 0) {
          const message = `${quoted(name)} has ${values[row]} at ${formatIsoTime(times[row])}, but line ${kept.lines[last]} gives it ${kept.values[last]}`;
          this.findings.add(lines[row], { message, option: "duplicates", choices: KEEPING });
        }
        this.#conflicts.add(lines[row]);
        if (this.options.duplicates === "last") [kept.values[last], kept.lines[last]] = [values[row], lines[row]];
      }
    }
    if (old.count > 0 && !this.options.tooOld) {
      this.findings.add(old.line, {
        message: `${quoted(name)} is rolled up before ${formatIsoTime(sealedBefore)}, so it refuses ${counted(old.count, "older measure")}`,
        option: "tooOld",
        choices: [{ value: "skip", label: "store the rest" }],
      });
    }
    return kept;
  }

  finish(): void {
    const { notes } = this.findings;
    const { duplicates, tooOld } = this.options;
    if (this.#repeats.count > 0) notes.push(`Skipped ${this.#repeats.describe("repeated measure")}`);
    if (this.#conflicts.count > 0 && duplicates) {
      notes.push(`Kept the ${duplicates} value of each time, for ${this.#conflicts.describe("conflict")}`);
    }
    if (this.tooOld.count > 0 && tooOld)
      notes.push(`Older than the roll-ups, and left out: ${this.tooOld.describe("measure")}`);
  }
}
