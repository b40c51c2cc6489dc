// oslo.config's dialect of INI.
import { OrzoError } from "@orzo/core";

/** One assignment. */
export interface Entry {
  file: string;
  line: number;
  /** In lower case, but for DEFAULT. */
  section: string;
  name: string;
  value: string;
}

const unquoted = (value: string): string =>
  /^["']/.test(value) && value.endsWith(value[0]) ? value.slice(1, -1) : value;

/** Refuses what oslo.config refuses. Messages never quote the text, which holds passwords. */
export function parseIni(text: string, file: string): Entry[] {
  const entries: Entry[] = [];
  let section: string | undefined;
  let continued: Entry | undefined;

  for (const [index, written] of text.split(/\r\n|\r|\n/).entries()) {
    const refuse = (cause: string) => new OrzoError("invalid", `${file}, line ${index + 1}: ${cause}`);
    const line = written.trimEnd();
    if (/^[ \t]/.test(line)) {
      if (!continued) throw refuse("This line is indented, but follows no value that it could continue");
      continued.value += `\n${line.trimStart()}`;
      continue;
    }
    continued = undefined;
    if (line === "" || /^[#;]/.test(line)) continue;
    if (line.startsWith("[")) {
      if (!line.endsWith("]") || line.length < 3) throw refuse("Expected [section], with nothing after it");
      section = line === "[DEFAULT]" ? "DEFAULT" : line.slice(1, -1).toLowerCase();
      continue;
    }
    const sign = line.search(/[=:]/);
    if (sign < 1) throw refuse("Expected name = value");
    if (section === undefined) throw refuse("An option must come after a [section]");
    const [name, value] = [line.slice(0, sign).trim(), unquoted(line.slice(sign + 1).trim())];
    continued = { file, line: index + 1, section, name, value };
    entries.push(continued);
  }
  return entries;
}
