// Files that people bring.
import { expect, test } from "vitest";
import { MAX_TIME, OrzoError } from "../../src/base/index.ts";
import { decodeFile, parseJoinedYaml, parseYaml } from "../../src/files/index.ts";
import { readMeasureFile } from "../../src/measure-files/index.ts";
import { fuzz, grammar, pick } from "./fuzz.ts";

const savedAnyhow = (make) => (random) =>
  Buffer.from(pick(["", "", "\ufeff"], random) + make(random), pick(["utf8", "utf8", "utf8", "utf16le"], random));

async function readMeasures(_, bytes) {
  const { series, findings } = await readMeasureFile(bytes, { duplicates: "last" });
  if (findings.problems.length > 0) throw new OrzoError("invalid", findings.problems[0].message);
  for (const { times, values } of series) {
    expect(times.length).toBe(values.length);
    expect(times.every((time) => Number.isInteger(time) && time >= 0 && time <= MAX_TIME)).toBe(true);
    expect(values.every(Number.isFinite)).toBe(true);
  }
}

const TIMES = {
  time: `2026-03-06T14:33:57Z ¦ 2026-03-06 14:33:57.123456+05:30 ¦ 25.03.2026 14:33 ¦ 3/25/2026 2:33 PM ¦ 6 Mar 2026 14:33:57 GMT
    1772807637 ¦ 2026/03/06`,
};

fuzz("measures in CSV", {
  make: savedAnyhow(
    grammar({
      file: `timestamp,value↵«time»,«value»↵«time»,«value»↵ ¦ Export↵↵Time;Metric;Value\r↵«time»;"a ""é""";1.234,5\r↵
        sep=|↵date|cpu|"a↵b"↵«time»|«value»|↵ ¦ «time»\t«value» ¦ timestamp,granularity,value↵«time»,300.0,«value»`,
      value: '1.5 ¦ -2e-3 ¦ "7" ¦ 0',
      ...TIMES,
    }),
  ),
  read: readMeasures,
  isAsync: true,
});

fuzz("measures in JSON", {
  make: savedAnyhow(
    grammar({
      file: '[«row», «row»] ¦ «object»↵«object»↵ ¦ {"cpu": [«row»], "é": [«row»]} ¦ {"r": {"cpu": {"measures": [«object»]}}}',
      row: '«object» ¦ ["«time»", 300.0, «value»] ¦ ["«time»", «value»]',
      object: '{"timestamp": "«time»", "value": «value»} ¦ {"Time": "«time»", "Value": «value», "note": {"a": [1]}}',
      value: '1.5 ¦ -2e-3 ¦ "7" ¦ 0',
      ...TIMES,
    }),
  ),
  read: readMeasures,
  isAsync: true,
});

test("YAML may nest 100 deep", () => {
  const nested = (levels) => parseYaml(`# lists\n${"- ".repeat(levels)}a\n- b`, "a.yaml");
  expect(nested(100)).toHaveLength(1);
  for (const levels of [101, 5000]) expect(() => nested(levels)).toThrow("line 2: This is nested more than 100 deep");
});

fuzz("YAML", {
  make: savedAnyhow(
    grammar({
      file: "«mapping» ¦ ---↵«mapping»---↵«mapping» ¦ - «value»↵- «value»↵",
      mapping: "a: «value»↵ ¦ b: &x {c: «value»}↵d:↵  <<: *x↵  e: [*x, *x]↵ ¦ f:↵  - «value»↵  - g: |↵      text↵",
      value: "yes ¦ 017 ¦ 1_000.5 ¦ 1:30 ¦ '*' ¦ ~ ¦ 2026-03-06 ¦ !!str 1 ¦ [«value», «value»] ¦ {h: «value»}",
    }),
  ),
  read(_, bytes) {
    const { text } = decodeFile(bytes.subarray(0, 20_000));
    JSON.stringify(parseYaml(text, "a.yaml").map(({ value }) => value));
    parseJoinedYaml(text, "a.yaml");
  },
});
