import { maxOf } from "@orzo/core";
import { printable } from "./report.ts";

/** A table as OpenStack's commands draw it. `columns` gives each heading the text of its cells. */
export function table<Row>(rows: Row[], columns: Record<string, (row: Row) => unknown>): string {
  const headings = Object.keys(columns);
  const body = rows.map((row) => Object.values(columns).map((cell) => printable(String(cell(row) ?? "None"))));
  const widths = headings.map((_, at) => maxOf([headings, ...body], (cells) => cells[at].length));
  const rule = `+${widths.map((width) => "-".repeat(width + 2)).join("+")}+`;
  const line = (cells: string[]) => `| ${cells.map((cell, at) => cell.padEnd(widths[at])).join(" | ")} |`;
  return [rule, line(headings), rule, ...body.map(line), rule].join("\n");
}
