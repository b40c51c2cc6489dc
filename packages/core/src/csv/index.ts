// The console uses this, so nothing here may import Node or Prisma.

export type Cell = string | number | null;

/** What a spreadsheet would take for a formula, also after blanks or in the full-width forms. */
const FORMULA = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/;

/** Text is always quoted, since some spreadsheets split at semicolons or tabs. Numbers keep every digit. */
function spell(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  return `"${FORMULA.test(cell) ? "'" : ""}${cell.replaceAll('"', '""')}"`;
}

export const csvLine = (cells: Cell[]): string => `${cells.map(spell).join(",")}\r\n`;
