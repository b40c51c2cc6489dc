import { saveFile } from "../ui/save-file.ts";

export type Cell = string | number | null;

/** What a spreadsheet would take for a formula, also after blanks or in the full-width forms. */
const FORMULA = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/;

/** Text is always quoted, since some spreadsheets split at semicolons or tabs. Numbers keep every digit. */
function spell(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  return `"${FORMULA.test(cell) ? "'" : ""}${cell.replaceAll('"', '""')}"`;
}

export const csvLine = (cells: Cell[]): string => `${cells.map(spell).join(",")}\r\n`;

/** Saves rows as `name`.csv. The byte order mark tells Excel that it is UTF-8. */
export function downloadCsv(name: string, rows: Iterable<Cell[]>): void {
  const text = Array.from(rows, csvLine).join("");
  saveFile(`${name}.csv`, new Blob(["\uFEFF", text], { type: "text/csv;charset=utf-8" }));
}
