import { counted, entryOf, type Micros, parseTimespan, SECOND } from "../base/index.ts";
import type { Row, SeriesName } from "./columns.ts";
import { type Fault, Findings, listed, overLimit, quoted, Tally } from "./findings.ts";
import { isMissing, type NumberReader } from "./numbers.ts";
import { FILE_LIMITS, type ImportOptions } from "./schemas.ts";
import type { TimeReader } from "./times.ts";

export interface Points {
  times: Micros[];
  values: number[];
  /** 0 for none. */
  sampleIds: number[];
  lines: number[];
}

export const noPoints = (): Points => ({ times: [], values: [], sampleIds: [], lines: [] });

/** In the file's order. */
export interface FileSeries extends Points {
  named: SeriesName;
  /** Where it is first named. */
  line: number;
}

export const labelOf = ({ id, resource, name }: SeriesName): string =>
  name ? [resource, name].filter(Boolean).join("/") : id || resource;

const keyOf = ({ id, resource, name }: SeriesName): string => `${id}\0${resource}\0${name}`;

const MAX_GRANULARITIES = 100;

/** Parses rows, and sorts their values into series. It lasts for one pass over a file. */
export class Collector {
  readonly findings = new Findings();
  rows = 0;
  #measures = 0;
  #cells = 0;
  readonly #series = new Map<string, FileSeries>();
  /** The line where each first comes, by its seconds. */
  readonly #granularities = new Map<number, number>();
  readonly #left = { empty: new Tally(), otherSeries: new Tally(), otherGranularity: new Tally() };
  /** By `keyOf`, the time of the row before. Only a repeated hour that is read in order needs it. */
  readonly #previousTimes = new Map<string, Micros>();
  /** The unit that each series' rows last gave. */
  readonly #units = new Map<FileSeries, string>();

  constructor(
    private readonly times: TimeReader,
    private readonly numbers: NumberReader,
    private readonly options: ImportOptions,
  ) {}

  add(row: Row): void {
    const { line } = row;
    const { only } = this.options;
    this.rows++;
    this.#cells += row.values.length;
    if (this.#cells > FILE_LIMITS.cells) throw overLimit(line, FILE_LIMITS.cells, "cells");
    if (row.granularity !== "" && !this.#takesGranularity(row)) return;
    const sampleId = Number(row.sampleId);
    if (!Number.isSafeInteger(sampleId) || sampleId < 0) {
      this.findings.add(line, { message: `The sample id ${quoted(row.sampleId)} is not a whole number` });
      return;
    }
    let time: Micros | Fault | undefined;
    for (const { series: named, cell } of row.values) {
      if (only !== undefined && only !== named.name && only !== named.id && only !== labelOf(named)) {
        this.#left.otherSeries.add(line);
        continue;
      }
      const isEmpty = typeof cell === "string" && isMissing(cell);
      const series = isEmpty ? undefined : this.#seriesOf(named, line);
      time ??= this.#timeOf(row);
      if (!series) {
        this.#left.empty.add(line);
        continue;
      }
      if (++this.#measures > FILE_LIMITS.measures) throw overLimit(line, FILE_LIMITS.measures, "measures");
      if (named.unit !== "") this.#checkUnit(series, named.unit, line);
      const value = this.numbers.read(cell, line);
      if (typeof value !== "number") {
        const column = row.values.length > 1 && !value.option ? `, under ${quoted(labelOf(named))}` : "";
        this.findings.add(line, { ...value, message: value.message + column });
      } else if (typeof time === "number") {
        series.times.push(time);
        series.values.push(value);
        series.sampleIds.push(sampleId);
        series.lines.push(line);
      }
    }
  }

  finish(): FileSeries[] {
    const { findings, options } = this;
    const { empty, otherSeries, otherGranularity } = this.#left;
    if (empty.count > 0) findings.notes.push(`Skipped ${empty.describe("empty value")}`);
    if (otherSeries.count > 0) findings.notes.push(`Left out ${counted(otherSeries.count, "value")} of other series`);
    if (otherGranularity.count > 0) {
      findings.notes.push(`Left out ${counted(otherGranularity.count, "row")} of other granularities`);
    }
    const lengths = [...this.#granularities.keys()].sort((a, b) => a - b);
    if (lengths.length > 1 && options.granularity === undefined) {
      findings.add([...this.#granularities.values()][1], {
        message: `The file has ${lengths.length} granularities, which would count the same measures more than once`,
        option: "granularity",
        choices: lengths.map((seconds) => ({ value: String(seconds), label: `buckets of ${seconds} s` })),
      });
    } else if (lengths.length > 0 && this.#measures > 0) {
      findings.notes.push(
        `The rows are aggregates over ${options.granularity ?? lengths[0]} s; each becomes one measure`,
      );
    }
    if (this.#measures === 0 && findings.problems.length === 0) findings.add(null, { message: this.#whyNone(lengths) });
    return [...this.#series.values()];
  }

  #whyNone(lengths: number[]): string {
    const { only, granularity } = this.options;
    if (granularity !== undefined && lengths.length > 0 && !lengths.includes(granularity)) {
      return `The file has no granularity of ${granularity} s, only ${listed(lengths.map(String))}`;
    }
    return only === undefined ? "The file has no measures" : `The file has no measures of ${quoted(only)}`;
  }

  #timeOf({ time: text, line, values }: Row): Micros | Fault {
    const key = this.options.repeatedHour === "in-order" ? keyOf(values[0].series) : "";
    const time = this.times.read(text, line, this.#previousTimes.get(key) ?? -Infinity);
    if (typeof time === "number") this.#previousTimes.set(key, time);
    else this.findings.add(line, time);
    return time;
  }

  #checkUnit(series: FileSeries, unit: string, line: number): void {
    const earlier = this.#units.get(series);
    if (earlier === unit) return;
    this.#units.set(series, unit);
    if (earlier === undefined) return;
    const message = `The unit is ${quoted(unit)}, but earlier rows of this series are in ${quoted(earlier)}; values are not converted`;
    this.findings.add(line, { message });
  }

  #takesGranularity({ granularity, line }: Row): boolean {
    const length = parseTimespan(granularity.replace(",", "."));
    if (typeof length === "string") {
      this.findings.add(line, { message: `The granularity ${quoted(granularity)} is not a length of time` });
      return false;
    }
    entryOf(this.#granularities, length / SECOND, () => line);
    if (this.#granularities.size > MAX_GRANULARITIES) throw overLimit(line, MAX_GRANULARITIES, "granularities");
    const isWanted = (this.options.granularity ?? length / SECOND) === length / SECOND;
    if (!isWanted) this.#left.otherGranularity.add(line);
    return isWanted;
  }

  #seriesOf(named: SeriesName, line: number): FileSeries {
    return entryOf(this.#series, keyOf(named), () => {
      if (this.#series.size === FILE_LIMITS.metrics) throw overLimit(line, FILE_LIMITS.metrics, "metrics");
      return { named, line, ...noPoints() };
    });
  }
}
