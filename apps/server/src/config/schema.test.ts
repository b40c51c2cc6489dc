import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { settingsSchema } from "./schema.ts";

test("docs/configuration.md lists every setting as the schema has it", () => {
  const rows = Object.entries(settingsSchema.shape).map(([key, { def, description }]) => {
    return `| \`${key}\` | ${def.defaultValue ? `\`${def.defaultValue}\`` : "none"} | ${description} |`;
  });
  const page = readFileSync(new URL("../../../../docs/configuration.md", import.meta.url), "utf8").replace(/ +/g, " ");
  const table = page.split("\n\n").find((block) => block.startsWith("| setting | default |"));
  expect(table.split("\n").slice(2)).toEqual(rows);
});
