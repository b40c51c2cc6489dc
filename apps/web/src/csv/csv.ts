import { type Cell, csvLine } from "@orzo/core/csv";
import { saveFile } from "../ui/save-file.ts";

/** Saves `name`.csv. The byte order mark tells Excel that it is UTF-8. */
export function saveCsv(name: string, text: string): void {
  saveFile(`${name}.csv`, new Blob(["\uFEFF", text], { type: "text/csv;charset=utf-8" }));
}

export const downloadCsv = (name: string, rows: Iterable<Cell[]>) => saveCsv(name, Array.from(rows, csvLine).join(""));
