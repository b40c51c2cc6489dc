// Finds the table in a CSV file: its separator, its headings and its first row.

import { counted } from "../base/index.ts";
import { type CsvRecord, csvRecords } from "../csv/index.ts";
import { Columns, isTimeHeading, type RowSource } from "./columns.ts";
import { type Findings, quoted, Tally, Unreadable } from "./findings.ts";
import { isMissing, looksLikeNumber } from "./numbers.ts";
import { CHOICES, FILE_LIMITS, SEPARATORS, type Separator } from "./schemas.ts";
import { looksLikeTime } from "./times.ts";

const MAX_COLUMNS = FILE_LIMITS.metrics + 10;
const SAMPLE = { characters: 1 << 20, records: 100, cells: 20 };

/** Excel's way to name the separator. */
const SEP_LINE = /^"?sep=(.)"?[,;\t]*$/im;

interface Layout {
  separator: Separator;
  /** Undefined for a time and a value without headings. */
  header: CsvRecord | undefined;
  /** Where the headings are, or else the first row. */
  line: number;
  /** The first records that are not empty. */
  records: CsvRecord[];
  /** How well the separator fits. */
  score: number;
}

const holdsTime = ({ cells }: CsvRecord) => cells.length > 1 && cells.slice(0, SAMPLE.cells).some(looksLikeTime);

const isMeasure = ({ cells }: CsvRecord) =>
  cells.length > 1 && (looksLikeTime(cells[0]) || cells.slice(1, SAMPLE.cells).some(looksLikeNumber));

const isHeader = (record: CsvRecord) =>
  record.cells.length > 1 && record.cells.some(isTimeHeading) && !holdsTime(record);

function layoutWith(sample: string, separator: Separator): Layout | undefined {
  const records: CsvRecord[] = [];
  for (const record of csvRecords(sample, SEPARATORS[separator], MAX_COLUMNS)) {
    if (record.cells.length > 0 && records.push(record) === SAMPLE.records) break;
  }
  const score = records.filter(holdsTime).length;
  const named = records.find(isHeader);
  const first = records.findIndex(({ cells }) => cells.length > 1 && looksLikeTime(cells[0]));
  // Rows above the headings are not a title, so those would be a second table's.
  if (named && !(first >= 0 && records[first].line < named.line && looksLikeNumber(records[first].cells[1]))) {
    return { separator, header: named, line: named.line, records, score: score + 2 };
  }
  if (first < 0) return undefined;
  // A first row whose time is wrong must be refused, not taken for a title.
  let start = first;
  while (start > 0 && isMeasure(records[start - 1])) start--;
  const header = start > 0 && records[start - 1].cells.length > 1 ? records[start - 1] : undefined;
  return { separator, header, line: (header ?? records[start]).line, records, score };
}

function findLayout(text: string, chosen: Separator | undefined): Layout {
  const sample = text.slice(0, SAMPLE.characters);
  const declared = SEP_LINE.exec(sample.slice(0, 100))?.[1];
  const given = chosen ?? CHOICES.separator.find((name) => SEPARATORS[name] === declared);
  const layouts = (given ? [given] : CHOICES.separator).flatMap((separator) => layoutWith(sample, separator) ?? []);
  const [best] = layouts.sort((a, b) => b.score - a.score);
  if (best) return best;
  const between = given ? `${given}s` : "commas, semicolons or tabs";
  const message = `Found no table of measures: expected headings such as “timestamp” and “value”, with ${between} between them, or JSON`;
  throw new Unreadable({ line: null, message });
}

const isComment = (cells: string[]) => cells[0][0] === "#" && !cells.slice(1).some(looksLikeNumber);

export function csvRows(text: string, chosen: Separator | undefined): RowSource {
  const { separator, header, line: start, records } = findLayout(text, chosen);
  const headings = header?.cells ?? ["", "value"];
  const columns = new Columns(headings, start, (index) => {
    const filled = records.flatMap(({ line, cells }) =>
      line > start && !isMissing(cells[index] ?? "") ? cells[index] : [],
    );
    return filled.length > 0 && filled.every((cell) => /^\p{L}/u.test(cell));
  });

  function tooMany({ cells }: CsvRecord): string {
    const expected = header
      ? `there are ${headings.length} headings`
      : "without headings it can have a time and a value";
    const advice = separator === "comma" ? "; a number with a comma needs quotes" : "";
    return `The row has ${cells.length} cells, but ${expected}${advice}`;
  }

  function* rows(findings: Findings) {
    const [title, comments] = [[] as string[], new Tally()];
    for (const record of csvRecords(text, SEPARATORS[separator], MAX_COLUMNS)) {
      const { line, cells, fault } = record;
      if (fault) throw new Unreadable({ line, message: fault });
      if (cells.length === 0) yield line;
      else if (line < start) title.push(cells.join(" ").trim());
      // Files that were joined repeat their headings.
      else if (header && cells.length === headings.length && cells.every((it, at) => it === headings[at])) yield line;
      else if (isComment(cells)) {
        comments.add(line);
        yield line;
      } else if (cells.length > headings.length) {
        findings.add(line, { message: tooMany(record) });
        yield line;
      } else yield columns.rowOf(line, cells);
    }
    const skipped = title.filter((words) => !/^sep=/i.test(words));
    if (skipped.length > 0)
      findings.notes.push(`Skipped ${counted(skipped.length, "line")} above the table: ${quoted(skipped[0])}`);
    if (comments.count > 0) findings.notes.push(`Skipped ${comments.describe("comment")}`);
  }
  return { format: "csv", separator, columns, rows };
}
