// A file's bytes as series of measures. It looks nothing up, and reports what is wrong rather than throwing.
import { isTimeZone, type Pause, pacer, type StopSignal } from "../base/index.ts";
import { decodeFile } from "../files/index.ts";
import { Collector, type FileSeries } from "./collector.ts";
import type { ColumnUse, RowSource } from "./columns.ts";
import { csvRows } from "./csv-rows.ts";
import { Findings, listed, overLimit, quoted, Unreadable } from "./findings.ts";
import { jsonRows, looksLikeJson } from "./json-rows.ts";
import { NumberReader } from "./numbers.ts";
import { FILE_LIMITS, type ImportOptions, type Separator } from "./schemas.ts";
import { TimeReader } from "./times.ts";

/** How the file was taken. What does not apply to it, or was not reached, is null. */
export interface Understanding {
  format: "csv" | "json" | null;
  encoding: string | null;
  separator: Separator | null;
  columns: ColumnUse[];
  decimal: NonNullable<ImportOptions["decimal"]> | null;
  dateOrder: NonNullable<ImportOptions["dateOrder"]> | null;
  timeSpellings: string[];
  /** Of the times without an offset. */
  timeZone: string | null;
  rows: number;
}

export interface FileReading {
  understood: Understanding;
  series: FileSeries[];
  findings: Findings;
}

const SIGNATURES = {
  "PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV",
  "\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
  "\x1f\x8b": "compressed; unpack it first",
  "\xff\xfe\0\0": "in UTF-32; save it as UTF-8",
  "\0\0\xfe\xff": "in UTF-32; save it as UTF-8",
};

function textOf(bytes: Uint8Array, encoding: string | undefined) {
  const refuse = (what: string) => new Unreadable({ line: null, message: `The file is ${what}` });
  if (bytes.length > FILE_LIMITS.bytes) throw overLimit(null, FILE_LIMITS.bytes >> 20, "MiB");
  const start = String.fromCharCode(...bytes.subarray(0, 4));
  for (const [signature, what] of Object.entries(SIGNATURES)) if (start.startsWith(signature)) throw refuse(what);
  const decoded = decodeFile(bytes, encoding);
  if (!/\S/.test(decoded.text)) throw refuse("empty");
  if (decoded.text.includes("\0")) throw refuse("not text, or not in one encoding throughout");
  // DOS ended a file with this.
  return decoded.text.endsWith("\x1a") ? { ...decoded, text: decoded.text.slice(0, -1) } : decoded;
}

async function collect(source: RowSource, collector: Collector, pause: Pause): Promise<Collector> {
  const { findings } = collector;
  let steps = 0;
  try {
    for (const row of source.rows(findings)) {
      const line = typeof row === "number" ? row : row.line;
      if (Math.max(line, ++steps) > FILE_LIMITS.lines) throw overLimit(line, FILE_LIMITS.lines, "lines");
      if (typeof row !== "number") collector.add(row);
      if (findings.isFull) break;
      if (pause.isDue()) await pause();
    }
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    findings.problems.push(error.problem);
  }
  return collector;
}

/** What a heading says of a zone that is not UTC: a name, an abbreviation, an offset, or just "local". */
const suggestsZone = (remark: string): boolean =>
  !/^(UTC?|GMT)$/.test(remark) &&
  (/^([A-Z]{1,3}T|MES?Z)$|^(UTC|GMT)? ?[+-]0?[1-9]|[Ll]o[ck]al/.test(remark) ||
    (remark.includes("/") && isTimeZone(remark)));

async function readRows(source: RowSource, options: ImportOptions, pause: Pause) {
  const remark = source.columns?.timeRemark;
  const timeZone = options.timeZone ?? (remark?.includes("/") && isTimeZone(remark) ? remark : undefined);
  const [times, numbers] = [new TimeReader({ ...options, timeZone }), new NumberReader(options.decimal)];
  const pass = () => collect(source, new Collector(times, numbers, options), pause);
  let collector = await pass();
  // Who writes decimal commas does not put commas between cells, so there 1.234 is what it seems.
  const usual = source.format === "json" || source.separator === "comma" ? "point" : undefined;
  const isPointOpen = numbers.mark.conclude(numbers.hasOpenComma ? undefined : usual);
  if (times.order.conclude() || isPointOpen) collector = await pass();
  // JSON's headings are known only now.
  const said = source.columns?.timeRemark?.trim();
  if (timeZone === undefined && times.zone !== null && said && suggestsZone(said)) {
    const message = `The time's heading says ${quoted(said)}, so it is not clear which time zone the times are in`;
    collector.findings.add(null, { message, option: "timeZone" });
  }
  return { collector, times, numbers };
}

export async function readMeasureFile(
  bytes: Uint8Array,
  options: ImportOptions = {},
  signal?: StopSignal,
): Promise<FileReading> {
  const understood: Understanding = {
    ...{ format: null, encoding: null, separator: null, columns: [] },
    ...{ decimal: null, dateOrder: null, timeSpellings: [], timeZone: null, rows: 0 },
  };
  try {
    const { text, encoding } = textOf(bytes, options.encoding);
    understood.encoding = encoding;
    const source = looksLikeJson(text) ? jsonRows(text) : csvRows(text, options.separator);
    const { collector, times, numbers } = await readRows(source, options, pacer(signal));
    const columns = source.columns?.uses ?? [];
    const ignored = columns.filter(({ use }) => use === "ignored").map(({ heading }) => heading || "(no heading)");
    if (ignored.length > 0)
      collector.findings.notes.push(`Ignored the ${ignored.length > 1 ? "columns" : "column"} ${listed(ignored)}`);
    return {
      series: collector.finish(),
      findings: collector.findings,
      understood: {
        ...{ format: source.format, encoding, separator: source.separator, columns, rows: collector.rows },
        decimal: (numbers.mark.mattered && numbers.mark.way) || null,
        dateOrder: (times.order.mattered && times.order.way) || null,
        timeSpellings: times.spellings,
        timeZone: times.zone,
      },
    };
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const findings = new Findings();
    findings.problems.push(error.problem);
    return { understood, series: [], findings };
  }
}
