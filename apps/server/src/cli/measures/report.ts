import { counted } from "@orzo/core";
import { FILE_LIMITS } from "@orzo/core/measure-files/schemas";
import type { ImportView } from "../../gnocchi/wire/measure-files.ts";
import { printable } from "../report.ts";
import { table } from "../table.ts";

const MAX_COLUMNS_SHOWN = 12;

function describeFile({ file }: ImportView): string[] {
  if (!file.format) return [];
  const form = [file.format.toUpperCase(), file.encoding, file.separator && `${file.separator}s between cells`];
  const columns = file.columns.map(({ heading, use }) => (heading ? `${heading} (${use})` : use));
  const more = columns.splice(MAX_COLUMNS_SHOWN).length;
  const times = [...file.time_spellings, ...(file.time_zone ? [`in ${file.time_zone}`] : [])];
  return [
    `File:     ${[...form, file.decimal && `decimal ${file.decimal}`, counted(file.rows, "row")].filter(Boolean).join(", ")}`,
    ...(columns.length > 0 ? [`Columns:  ${columns.join(", ")}${more > 0 ? ` and ${more} more` : ""}`] : []),
    ...(times.length > 0 ? [`Times:    ${times.join(", ")}`] : []),
  ];
}

const lines = (texts: string[]) => texts.map((text) => `${printable(text)}\n`).join("");

export function describeImport(view: ImportView): string {
  const { stored, measures, metrics, first, last, notes, preview } = view;
  const created = metrics.filter((metric) => metric.created).length;
  const where = `${counted(metrics.length, "metric")}${created > 0 ? ` (${created} new)` : ""}`;
  const what = `${counted(measures, "measure")} in ${where}${first ? `, from ${first} to ${last}` : ""}.`;
  const understood = lines([...describeFile(view), ...notes.map((note) => `Note:     ${note}`)]);
  if (stored) return `${understood}Stored ${what}\n`;
  const rows = table(preview, {
    Line: ({ line }) => line,
    Resource: ({ resource }) => resource ?? "",
    Metric: ({ name }) => name,
    Time: ({ timestamp }) => timestamp,
    Value: ({ value }) => value,
  });
  return `${understood}${rows}\nWould store ${what}\n`;
}

export function describeProblems(name: string, view: ImportView): string {
  const { problems } = view;
  const described = problems.flatMap(({ line, message, argument, choices }) => {
    const flag = `--${argument?.replaceAll("_", "-")}`;
    const fault = `${name}${line === null ? "" : `, line ${line}`}: ${message}`;
    if (choices.length === 0) return argument ? `${fault}; give ${flag}` : fault;
    const ways = choices.map(({ value, label }) => `    ${flag} ${value}${label === value ? "" : `  (${label})`}`);
    return [`${fault}. Choose:`, ...ways];
  });
  const count = `${problems.length >= FILE_LIMITS.problems ? "at least " : ""}${counted(problems.length, "problem")}`;
  return lines([...describeFile(view), ...described, `orzo: Nothing was stored: ${count}.`]);
}
