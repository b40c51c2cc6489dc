// Values as people and spreadsheets spell them.
import { Convention } from "./convention.ts";
import { type Fault, quoted } from "./findings.ts";
import type { ImportOptions } from "./schemas.ts";

type Mark = NonNullable<ImportOptions["decimal"]>;

const MAX_LENGTH = 400;
const WHOLE = /^[+-]?\d+(?:e[+-]?\d+)?$/i;
const PLAIN: Record<Mark, RegExp> = {
  point: /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  comma: /^[+-]?(?:\d+(?:,\d*)?|,\d+)(?:e[+-]?\d+)?$/i,
};

/** In threes, or in India's twos before the last three. */
const grouped = (group: string, mark: string) =>
  new RegExp(`^[+-]?[1-9](?:\\d{0,2}(?:${group}\\d{3})+|\\d?(?:${group}\\d\\d)+${group}\\d{3})(?:${mark}\\d*)?$`);
const GROUPED: Record<Mark, RegExp> = { point: grouped("[,\\s'’]", "\\."), comma: grouped("[.\\s'’]", ",") };

function readAs(text: string, mark: Mark): number {
  if (PLAIN[mark].test(text)) return Number(mark === "point" ? text : text.replace(",", "."));
  if (!GROUPED[mark].test(text)) return Number.NaN;
  return Number(mark === "point" ? text.replace(/[,\s'’]/g, "") : text.replace(/[.\s'’]/g, "").replace(",", "."));
}

const tidy = (text: string) => text.trim().replace("−", "-");

export const looksLikeNumber = (text: string): boolean =>
  text.length <= MAX_LENGTH &&
  !(Number.isNaN(readAs(tidy(text), "point")) && Number.isNaN(readAs(tidy(text), "comma")));

/** What programs write where there is no value. */
export const isMissing = (text: string): boolean => /^\s*(?:(?:nan|null|none|nil|#?n\/?a|\\n|[-–—])\s*)?$/i.test(text);

export class NumberReader {
  readonly mark: Convention<Mark>;
  /** Set once a cell such as 1,234 has been left open. */
  hasOpenComma = false;

  constructor(chosen?: Mark) {
    const ways = { point: "a decimal point", comma: "a decimal comma" };
    this.mark = new Convention({ option: "decimal", ways, describe: String }, chosen);
  }

  read(cell: string | number, line: number): number | Fault {
    const value = typeof cell === "number" ? cell : this.#readText(tidy(cell), line);
    if (value === undefined) return { message: `${quoted(String(cell))} is not a number` };
    return value === Infinity || value === -Infinity
      ? { message: "The value is infinite, or too large to be stored" }
      : value;
  }

  #readText(text: string, line: number) {
    if (text.length > MAX_LENGTH) return undefined;
    if (WHOLE.test(text)) return Number(text);
    const value = this.mark.read(text, line, (mark) => readAs(text, mark));
    if (typeof value === "object" && value.option && text.includes(",")) this.hasOpenComma = true;
    return value;
  }
}
