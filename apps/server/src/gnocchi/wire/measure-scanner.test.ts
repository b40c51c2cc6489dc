import fc from "fast-check";
import { expect, test } from "vitest";
import { parseJson } from "./body.ts";
import { ScannedMeasures, scanMeasures } from "./measure-scanner.ts";
import { parseMeasures } from "./measures.ts";

const RUNS = { seed: 9, numRuns: 600 };

/** What the plain parser makes of a body, in the scanner's form. It throws where that refuses it. */
function plainly(value) {
  if (Array.isArray(value)) {
    const { times, values } = parseMeasures({ metric: { id: "m" }, measures: value, path: [] }, NaN);
    return new ScannedMeasures(Float64Array.from(times), Float64Array.from(values));
  }
  if (value === null || typeof value !== "object") return value;
  return new Map(Object.entries(value).map(([key, member]) => [key, plainly(member)]));
}

const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(""));
const space = fc.constantFrom("", "", " ", "\r\n\t ");
const member = (key, value) => joined(space, key, space, fc.constant(":"), space, value, space);
const within = (open, close, items) => joined(items, space).map((text) => open + text + close);

const instant = fc.oneof(fc.integer({ min: 1e9, max: 1e9 + 200_000 }), fc.integer({ min: 86_400, max: 2 ** 31 - 1 }));
const spelledTime = joined(
  instant.map((seconds) => new Date(seconds * 1000).toISOString().slice(0, 19)),
  fc.oneof(fc.constant(""), fc.stringMatching(/^\.\d{1,9}$/)),
  fc.constantFrom("", "Z", "+00:00", "+00:00", "-00:00", "+05:30", "+0100"),
).chain((text) => fc.constantFrom(`"${text}"`, `"${text}"`, `"${text.replace("T", " ")}"`));
const time = fc.oneof(spelledTime, spelledTime, joined(instant, fc.constantFrom("", ".25", ".1234567")));
const number = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
  fc.stringMatching(/^-?(0|[1-9]\d{0,18})(\.\d{1,18})?([eE][-+]?\d{1,2})?$/),
);
const measure = fc
  .tuple(member(fc.constant('"timestamp"'), time), member(fc.constant('"value"'), number), fc.boolean())
  .map(([first, second, swapped]) => `{${swapped ? [second, first] : [first, second]}}`);
const list = within("[", "]", fc.array(measure, { maxLength: 4 }).map(String));
const text = fc.oneof(fc.constantFrom("a", "7", "__proto__"), fc.string({ unit: "binary" })).map(JSON.stringify);
const dictionary = (value) => within("{", "}", fc.array(member(text, value), { maxLength: 3 }).map(String));
const entry = fc.oneof(list, dictionary(fc.oneof(list, text, fc.constant("null"))));
const body = fc.oneof(list, dictionary(list), dictionary(dictionary(entry))).map((json) => Buffer.from(json));

test("reads every well-formed body as the plain parser does", () => {
  fc.assert(
    fc.property(body, (bytes) => void expect(scanMeasures(bytes)).toStrictEqual(plainly(parseJson(bytes)))),
    RUNS,
  );
});

test("takes a damaged body only if the plain parser does, and reads it the same", () => {
  const edit = fc.tuple(
    fc.nat(),
    fc.nat(2),
    fc.array(fc.constantFrom(...Buffer.from('09-+.eE"\\,:[]{}TZ \0é')), { maxLength: 1 }),
  );
  let taken = 0;
  fc.assert(
    fc.property(body, fc.array(edit, { minLength: 30, maxLength: 30 }), (whole, edits) => {
      for (const [place, removed, added] of edits) {
        const bytes = Buffer.from([...whole].toSpliced(place % whole.length, removed, ...added));
        const scanned = scanMeasures(bytes);
        if (scanned === undefined) continue;
        expect(scanned).toStrictEqual(plainly(parseJson(bytes)));
        taken++;
      }
    }),
    { ...RUNS, numRuns: 300 },
  );
  expect(taken).toBeGreaterThan(500);
});

test.each([
  '[{"timestamp": "2026-02-30T00:00:00", "value": 1}]',
  '[{"timestamp": "2026-02-03T24:00:00", "value": 1}]',
  '[{"timestamp": "1969-12-31T23:59:59", "value": 1}]',
  '[{"timestamp": "now", "value": 1}]',
  '[{"timestamp": 1, "value": 1e999}]',
  '[{"timestamp": 1, "value": "1"}]',
  '[{"timestamp": 1}]',
  '[{"timestamp": 1, "value": 1}',
  '{"a": {"b": {"c": {}}}}',
  "",
])("leaves %s to the plain parser", (json) => {
  expect(scanMeasures(Buffer.from(json))).toBeUndefined();
});
