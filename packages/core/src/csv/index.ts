// The console uses this, so nothing here may import Node or Prisma.

export { type CsvRecord, csvRecords } from "./records.ts";

export type Cell = string | number | null;

/**
 * What a spreadsheet would take for a formula, also after blanks or in the full-width forms. Apostrophes before it
 * count too, so that `unguarded` can tell them from the one that was added.
 */
const FORMULA = /^'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

/** Text is always quoted, since some spreadsheets split at semicolons or tabs. Numbers keep every digit. */
function spell(cell: Cell): string {
  if (typeof cell !== "string") return Object.is(cell, -0) ? "-0" : String(cell ?? "");
  return `"${FORMULA.test(cell) ? "'" : ""}${cell.replaceAll('"', '""')}"`;
}

export const csvLine = (cells: Cell[]): string => `${cells.map(spell).join(",")}\r\n`;

/** The text that `csvLine` was given for a cell. */
export const unguarded = (cell: string): string => (cell[0] === "'" && FORMULA.test(cell) ? cell.slice(1) : cell);
