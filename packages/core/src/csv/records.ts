export interface CsvRecord {
  /** Where it starts, from 1. */
  line: number;
  /** Trimmed unless quoted, and without the empty ones at the end: an empty row has none. */
  cells: string[];
  /** Why it can't be read. Such a record is the last. */
  fault?: string;
}

const [LINE_FEED, SPACE, QUOTE] = [10, 32, 34];
const MAX_CELL_LENGTH = 65_536;

/** The position of the quote that closes the one at `open`, or -1. */
function closingQuote(text: string, open: number): number {
  let at = text.indexOf('"', open + 1);
  while (at >= 0 && text.charCodeAt(at + 1) === QUOTE && at - open <= MAX_CELL_LENGTH) at = text.indexOf('"', at + 2);
  return at - open > MAX_CELL_LENGTH ? -1 : at;
}

/** RFC 4180, with any one-character separator and blanks around cells. Lines end in line feeds. */
export function* csvRecords(text: string, separator: string, maxCells: number): Generator<CsvRecord> {
  const between = separator.charCodeAt(0);
  const endsCell = (at: number) =>
    at >= text.length || text.charCodeAt(at) === between || text.charCodeAt(at) === LINE_FEED;
  let line = 1;
  for (let at = 0; at < text.length; line++) {
    const record: CsvRecord = { line, cells: [] };
    const { cells } = record;
    do {
      if (cells.length === maxCells) return yield { ...record, fault: `The row has over ${maxCells} columns` };
      while (text.charCodeAt(at) === SPACE) at++;
      const start = at;
      if (text.charCodeAt(at) === QUOTE) {
        const close = closingQuote(text, start);
        for (at = close + 1; text.charCodeAt(at) === SPACE; ) at++;
        if (close < 0 || !endsCell(at)) return yield { ...record, fault: "A quote opens a cell, and none closes it" };
        const cell = text.slice(start + 1, close);
        for (let end = cell.indexOf("\n"); end >= 0; end = cell.indexOf("\n", end + 1)) line++;
        cells.push(cell.includes('"') ? cell.replaceAll('""', '"') : cell);
      } else {
        while (!endsCell(at) && at - start <= MAX_CELL_LENGTH) at++;
        if (!endsCell(at)) return yield { ...record, fault: `A cell has over ${MAX_CELL_LENGTH} characters` };
        cells.push(text.slice(start, at).trim());
      }
    } while (text.charCodeAt(at++) === between);
    while (cells.at(-1) === "") cells.pop();
    yield record;
  }
}
