import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { z } from "zod";
import { scratchFolder } from "../../test/fixtures.ts";
import { decodeFile, parseJoinedYaml, parseYaml, WatchedFiles } from "./index.ts";

const valuesOf = (text) => parseYaml(text, "a.yaml").map((document) => document.value);

test("YAML is read as PyYAML reads it", () => {
  expect(valuesOf("[True, yes, off, y, n, 1e3, 1.5e+3, 010, 2026-01-02]")).toEqual([
    [true, true, false, "y", "n", "1e3", 1500, 8, "2026-01-02"],
  ]);
  expect(valuesOf("---\n---\na: &a {x: 1}\nb: {<<: *a, z: 2}\n---\n- 3\n")).toEqual([
    { a: { x: 1 }, b: { x: 1, z: 2 } },
    [3],
  ]);
});

test("a fault names its line and field", () => {
  const [document] = parseYaml("- name: a\n- unit: B\n  name: 3\n", "a.yaml");
  expect(() => document.parse(z.object({ name: z.string() }), [1])).toThrow(/^a.yaml, line 3: name: /);
  expect(() => document.parse(z.object({ size: z.number() }), [1])).toThrow(/^a.yaml, line 2: size: /);
  expect(() => valuesOf("a:\n\tb: 1\n")).toThrow(/^a.yaml, line 2: Tabs/);
  expect(() => valuesOf("# caf\ufffd\na: caf\ufffd\n")).toThrow("a.yaml, line 2: This is not in UTF-8");
});

test.each([
  ["a:\n\u00a0\u00a0b: 1\n", "line 2: There is a no-break space"],
  ["a:\n  - “*”\n", "line 2: These quotes are typographic"],
  ["- a: 1\n\tb: 2\n", "line 2: Tabs"],
  ["a: &x 1\n---\nb: *x\n", "line 3: The alias has no anchor"],
  ["\ufeffa: 1\rb: [\r", "line 3"],
])("%j is refused", (text, message) => expect(() => valuesOf(text)).toThrow(message));

test.each(["|hunter", ">hunter", "'a' hunter", "!hunter!x y", '"\\Uhunter"', "*hunter", "[a] ]hunter", "@hunter"])(
  "the message for %s does not quote it",
  (secret) => expect(() => valuesOf(`password: ${secret}`)).toThrow(/^a.yaml, line 1: (?!.*hunt)/),
);

test("a CRLF is one line end wherever it stands in a long text", () => {
  for (const start of ["", "a"]) {
    expect(decodeFile(Buffer.from(start + "\r\n".repeat(70_000))).text).toBe(start + "\n".repeat(70_000));
  }
});

test("joined documents keep their lines", () => {
  const joined = parseJoinedYaml("a: [1]\nb: x\n---\na:\n- 2\n- c: 3\n", "a.yaml");
  expect(joined.value).toEqual({ a: [1, 2, { c: 3 }], b: "x" });
  expect([["a", 0], ["b"], ["a", 2, "c"]].map(joined.lineOf)).toEqual([1, 2, 6]);
  expect(parseJoinedYaml("- 1\n---\n- 2\n", "a.yaml").value).toEqual([1, 2]);
  expect(() => parseJoinedYaml("a: 1\n---\na: 2\n", "a.yaml")).toThrow("line 3: a can't be joined");
});

test("Western text in a code page is read, and other text only when its encoding is given", () => {
  const [western, russian] = ["\x93Gr\xf6\xdfe\x94 in m\xb3", "\xcf\xe0\xec\xff\xf2\xfc"].map((it) =>
    Buffer.from(it, "latin1"),
  );
  expect(decodeFile(western)).toEqual({ text: "“Größe” in m³", encoding: "windows-1252" });
  expect(decodeFile(russian).text).toContain("\ufffd");
  expect(decodeFile(russian, "cp1251").text).toBe("Память");
  expect(decodeFile(Buffer.concat([Buffer.from("é"), western])).text).toMatch(/^é\ufffd/);
});

test("a watched file that breaks keeps its last good version", () => {
  const folder = scratchFolder();
  const path = join(folder, "a.yaml");
  const watched = new WatchedFiles([folder], valuesOf, { error() {} });
  expect(watched.files).toEqual([]);

  writeFileSync(path, Buffer.from("\ufeffa: 1\r\n", "utf16le"));
  expect(watched.refresh()).toBe(true);
  expect(watched.refresh()).toBe(false);
  writeFileSync(path, "a: [");
  expect(watched.refresh()).toBe(true);
  expect(watched.files).toMatchObject([{ value: [{ a: 1 }], error: expect.stringContaining("line 1") }]);

  rmSync(path);
  expect(watched.refresh()).toBe(true);
  expect(watched.files).toEqual([]);
});
