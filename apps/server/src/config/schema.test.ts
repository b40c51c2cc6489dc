import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { settingsSchema } from "./schema.ts";

// `npx vitest run config/schema --update` rewrites the table.
test("docs/configuration.md lists every setting as the schema has it", async () => {
  const rows = Object.entries(settingsSchema.shape).map(([key, { def, description }]) => {
    return `| \`${key}\` | ${def.defaultValue ? `\`${def.defaultValue}\`` : "none"} | ${description} |\n`;
  });
  const path = fileURLToPath(new URL("../../../../docs/configuration.md", import.meta.url));
  const [before, after] = readFileSync(path, "utf8").split(/(?<=^\| setting \| default \|.*\n.*\n)(?:\|.*\n)+/m);
  await expect(before + rows.join("") + after).toMatchFileSnapshot(path);
});
