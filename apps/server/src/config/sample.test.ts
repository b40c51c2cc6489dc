import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../../packages/core/test/fixtures.ts";
import { loadSettings } from "./load.ts";
import { sampleSettings } from "./sample.ts";
import { settingsSchema } from "./schema.ts";
import { settingLine } from "./yaml-text.ts";

function load(text: string) {
  const file = join(scratchFolder(), "orzo.yaml");
  writeFileSync(file, text);
  return loadSettings({ file, environment: {}, overrides: [] });
}

test("the sample gives the defaults, as printed and uncommented", () => {
  const uncommented = sampleSettings().replace(/^# /gm, "");
  expect(uncommented.match(/^[\w.]+(?=:)/gm)).toEqual(Object.keys(settingsSchema.shape));
  expect(uncommented).toContain("\n## The port to listen on; 0 takes any free one.\napi.port: 8041\n");
  expect(load(sampleSettings())).toEqual(settingsSchema.parse({}));
  expect(load(uncommented)).toEqual(settingsSchema.parse({}));
});

test.each(["null", "~", "a: b", "a #b", "*a", "a:", "-", "[a]", "a,b", "'a'", "a\nb", "é"])("%j stays text", (text) => {
  const settings = load(`${settingLine("polling.host", text)}\n${settingLine("plugins.disabled", [text])}`);
  expect(settings).toMatchObject({ "polling.host": text, "plugins.disabled": [text] });
});
