// Writes settings as `readYamlSettings` reads them back.
const WIDTH = 110;

/** Quotes whatever could be taken for YAML's own syntax, or for no value. */
const scalar = (text: string): string =>
  /^(?!null$)-?[\w/][\w/.:@?&=+%,-]*(?<!:)$/i.test(text) ? text : JSON.stringify(text);

const item = (text: string): string => (text.includes(",") ? JSON.stringify(text) : scalar(text));

export const settingLine = (key: string, value: string | readonly string[]): string =>
  `${key}: ${typeof value === "string" ? scalar(value) : `[${value.map(item).join(", ")}]`}`;

/** Breaks a sentence between words, and starts each line with `lead`. */
export function wrapped(text: string, lead: string): string[] {
  const lines = text.match(new RegExp(`\\S.{0,${WIDTH - lead.length - 1}}(?=\\s|$)|\\S+`, "g")) ?? [];
  return lines.map((line) => lead + line);
}
