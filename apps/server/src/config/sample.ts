import type { z } from "zod";
import { settingsSchema } from "./schema.ts";
import { settingLine, wrapped } from "./yaml-text.ts";

const HEADING = [
  "## Orzo's settings, each with its default. To change one, remove the # before it.",
  "## One that has nothing after its colon is unset. Each is also a variable: api.port is ORZO_API_PORT.",
];

/** The schema's descriptions link to pages of the manual. */
const withoutLinks = (markdown: string): string =>
  markdown.replace(/\[([^\]]+)\]\(([^)]+)\)/g, (_link, text, page) =>
    text === page ? `docs/${page}` : `${text} (docs/${page})`,
  );

function lineOf(key: string, schema: z.ZodType): string {
  const { defaultValue } = schema.def as { defaultValue?: string };
  if (defaultValue === undefined) return `${key}:`;
  const isList = Array.isArray(schema.parse(undefined));
  return settingLine(key, isList ? defaultValue.split(",").filter(Boolean) : defaultValue);
}

/** An orzo.yaml with every setting as a comment. */
export function sampleSettings(): string {
  const settings = Object.entries(settingsSchema.shape).flatMap(([key, schema]) => [
    "",
    ...wrapped(withoutLinks(schema.description ?? ""), "## "),
    `# ${lineOf(key, schema)}`,
  ]);
  return [...HEADING, ...settings, ""].join("\n");
}
