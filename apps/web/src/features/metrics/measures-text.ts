import type { Zone } from "../../time/calendar.ts";
import type { Micros } from "../../time/duration.ts";
import { notAnInstant, readInstant } from "../../time/instant.ts";

export interface TypedMeasure {
  /** From 1. */
  line: number;
  time: Micros;
  value: number;
}

export type MeasuresReading = { measures: TypedMeasure[] } | { problem: string };

const MAX_LINE_LENGTH = 200;
const NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;
const THOUSANDS_OR_DECIMALS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/** Without another separator, the last space divides the time from the value. */
function cellsOf(line: string): string[] {
  const separator = ["\t", ";", ","].find((one) => line.includes(one)) ?? / (?=\S+$)/;
  return line.split(separator).map((cell) => cell.trim().replace(/^"(.*)"$/, "$1"));
}

function readValue(cell: string): number | string {
  if (THOUSANDS_OR_DECIMALS.test(cell)) return `the comma in “${cell}” could mean thousands or decimals.`;
  const spelled = cell.replace(",", ".");
  return NUMBER.test(spelled) && Number.isFinite(Number(spelled)) ? Number(spelled) : `“${cell}” is not a number.`;
}

function readLine(text: string, alone: boolean, now: Micros, zone: Zone): Omit<TypedMeasure, "line"> | string {
  if (text.length > MAX_LINE_LENGTH) return `it has over ${MAX_LINE_LENGTH} characters.`;
  const cells = cellsOf(text);
  if (alone && cells.length === 1) cells.unshift("now");
  if (cells.length !== 2)
    return `expected a time and a value, but found ${cells.length === 1 ? "only one" : `${cells.length} columns`}.`;
  const [time, value] = [readInstant(cells[0], now, zone), readValue(cells[1])];
  if (time === null) return notAnInstant(cells[0]);
  return typeof value === "string" ? value : { time, value };
}

/**
 * Reads a time and a value from each line, as typed or as a spreadsheet copies them. Headings above them are skipped,
 * and a single value by itself is of now.
 */
export function readMeasuresText(text: string, now: Micros, zone: Zone): MeasuresReading {
  const filled = text
    .split(/\r\n?|\n/)
    .map((line, index) => ({ line: index + 1, text: line.trim() }))
    .filter(({ text }) => text !== "");
  const isHeading = (text: string) => !/^"?now\b/i.test(text) && !/(?:^|[\s,;])"?[+-]?\.?\d/.test(text);
  const first = filled.findIndex(({ text }) => !isHeading(text));
  const measures: TypedMeasure[] = [];
  for (const { line, text } of filled.slice(Math.max(first, 0))) {
    const measure = readLine(text, filled.length === 1, now, zone);
    if (typeof measure === "string") return { problem: `Line ${line}: ${measure}` };
    measures.push({ line, ...measure });
  }
  return { measures };
}
