// Keeps docs/limits.md from drifting. A row's comment is `FILE NAME…; FILE NAME…`, where a name may be `OBJECT.KEY`.
import { existsSync, readFileSync } from "node:fs";
import { compileExpression } from "@orzo/core/expression";
import { expect, test } from "vitest";
import { settingsSchema } from "../src/config/schema.ts";

const fromRoot = (path) => new URL(`../../../${path}`, import.meta.url);
const page = readFileSync(fromRoot("docs/limits.md"), "utf8");

const SCALES = { KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30, million: 1e6 };

const numbersIn = (text) =>
  Array.from(
    text.matchAll(/(\d+(?:,\d{3})*)(?: (KiB|MiB|GiB|million))?/g),
    ([, digits, scale]) => Number(digits.replaceAll(",", "")) * (SCALES[scale] ?? 1),
  );

function constantIn(file, name) {
  const path = ["packages/core", "apps/server"].map((part) => fromRoot(`${part}/src/${file}.ts`)).find(existsSync);
  const pattern = new RegExp(`\\b${name.replace(".", " = \\{[^}]*?\\b")}(?: =|:) (\\d[\\d_ <*]*)[,;} \\n]`);
  const written = path && pattern.exec(readFileSync(path, "utf8"))?.[1];
  // Such arithmetic reads the same in Python.
  return written ? compileExpression(written).evaluate({}) : "not there";
}

test("each row has the values of the constants that it names", () => {
  const rows = [...page.matchAll(/^(\|.*)<!-- (.*) --> \|$/gm)];
  const wrong = rows.flatMap(([, row, comment]) =>
    comment.split("; ").flatMap((part) => {
      const [file, ...names] = part.split(" ");
      const isStated = (name) => numbersIn(row).includes(constantIn(file, name));
      return names.filter((name) => !isStated(name)).map((name) => `${file}: ${name} is ${constantIn(file, name)}`);
    }),
  );
  expect(wrong).toEqual([]);
  expect(rows.length).toBeGreaterThan(80);
});

test("the settings that it names exist", () => {
  const named = Array.from(page.matchAll(/`([a-z_]+\.[a-z_]+)`/g), ([, name]) => name);
  expect(Object.keys(settingsSchema.shape)).toEqual(expect.arrayContaining(["api.max_limit", ...named]));
});
