// Orzo and Debian's Ceilometer, side by side on the same definitions, notifications and paths.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { writeEnvelope } from "../../packages/core/src/amqp/index.ts";
import { parseJson, toJson } from "../../packages/core/src/expression/index.ts";
import { compileJsonPath } from "../../packages/core/src/jsonpath/index.ts";
import { eventRecord, sampleRecord } from "../../packages/core/src/pipeline/wire/index.ts";
import { CLOUD, converterWith, message, preview } from "../../packages/core/test/notifications.ts";
import { NEEDS } from "../../scripts/lib/needs.mjs";

const CUSTOM = {
  meters: join(import.meta.dirname, "custom/meters.d"),
  events: join(import.meta.dirname, "custom/events.yaml"),
};

const DOCUMENTS = [
  '{"a": {"a": 2, "b": "x.y.z", "c": [3, 1, 2]}, "b": [{"a": 1, "b": "k"}, {"a": 3.0, "b": "j", "c": true}, {"a": "2"}], "c": 1.5}',
  '{"a": [{"a": [1, 2], "b": "é😀"}, {"a": [0], "b": "k", "c": {"a": 7}}], "b": {"c": 9007199254740993, "a": null, "7": 0}, "c": "k"}',
  '{"a": 4, "b": ["k", "a.b", ""], "c": {"c": {"c": [[1], [2, 5]], "b": false}, "a": -2.0}}',
];

const { constantFrom: oneOf } = fc;
const text = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))).map((all) => all.join(""));
const name = oneOf("a", "b", "c", "a", "b", "c", "'a'", "*", "a,c", "(a|b)", "(c|(a.a))");
const condition = fc.oneof(
  oneOf("a", "@.c", "c.a"),
  text(
    oneOf("a", "@.a", "b", "@", "c", "a[0]", "a.`len`"),
    oneOf("=", "==", "!=", "<", ">=", " > "),
    oneOf("1", "2", "2.5", "k", "'j'", "true"),
  ),
  oneOf("b ~ '[jk]'", "@.a + 1 > 2", "a > 0 & b = k", "(a > 1) & (b != k)"),
);
const step = fc.oneof(
  { weight: 6, arbitrary: text(oneOf(".", ".", ".", ".", "..", "|", " where "), name) },
  {
    weight: 3,
    arbitrary: oneOf("[0]", "[1]", "[-1]", "[*]", ".[*]", "[1:]", "[:-1]", "[a]", "['b',c]", "[/b]", "[\\b,/a]"),
  },
  { weight: 2, arbitrary: fc.oneof(text("[?", condition, "]"), text("[?(", condition, ")]")) },
  {
    weight: 2,
    arbitrary: oneOf(
      ".`len`",
      ".`sorted`",
      ".`this`",
      ".`split(., 1, -1)`",
      ".`split(., 1, 1)`",
      ".`sub(/(.)[.]/, \\\\1-)`",
      ".$",
    ),
  },
);
const path = text(
  oneOf("$.", ""),
  name,
  fc.array(step, { maxLength: 3 }).map((steps) => steps.join("")),
);
const operand = fc.oneof(path, oneOf("2", "0.5", "'-'", "$.a.a", "$.c", "$.b.c", "$.b[*].b", "$.a.`parent`.c"));
const operator = oneOf(" + ", " - ", " * ");
const expression = fc.oneof(
  path,
  path,
  text(operand, operator, operand),
  text(operand, operator, operand, operator, operand),
);
const PATHS = [...new Set(fc.sample(expression, { seed: Number(process.env.ORZO_TEST_SEED ?? 7), numRuns: 2500 }))];

const plain = (value) => JSON.parse(JSON.stringify(value));
const sorted = (samples) =>
  samples
    .map(({ id, ...rest }) => plain(rest))
    .sort((a, b) => `${a.name} ${a.resource_id}`.localeCompare(`${b.name} ${b.resource_id}`));

describe.skipIf(!NEEDS.ceilometer.isMet())("beside Ceilometer (python3-ceilometer)", () => {
  let upstream = {};
  beforeAll(() => {
    const bodies = Object.entries(CLOUD).map(([type, payload]) => String(writeEnvelope(message(type, payload))));
    const input = JSON.stringify({ bodies, custom: CUSTOM, paths: PATHS, documents: DOCUMENTS });
    const script = join(import.meta.dirname, "upstream.py");
    upstream = JSON.parse(execFileSync("/usr/bin/python3", ["-W", "ignore", script], { input, maxBuffer: 1 << 26 }));
  }, 300_000);

  function expectSame({ meters, events }, cases) {
    const converter = converterWith({
      meterPaths: [meters],
      eventPaths: [events],
      shippedMeters: false,
      shippedEvents: false,
    });
    for (const { text, samples, event } of cases) {
      const ours = preview(converter, text);
      // Ceilometer's pipeline drops these a step later.
      const theirs = samples.filter(({ volume }) => volume !== null);
      // Orzo leaves an HTTP request's headers out of the metadata.
      if (event.event_type.startsWith("http.")) theirs[0].resource_metadata = ours.samples[0].resource_metadata;
      expect.soft(sorted(ours.samples.map(sampleRecord)), event.event_type).toEqual(sorted(theirs));
      expect.soft(plain(ours.events.map(eventRecord)), event.event_type).toEqual([event]);
    }
    return new Set(cases.flatMap(({ samples }) => samples.map(({ name }) => name)));
  }

  test("its own definitions give the same samples and events", () => {
    expect(upstream.ofItsTests).toBeGreaterThanOrEqual(15);
    expect(expectSame(upstream.files, upstream.shipped).size).toBeGreaterThan(40);
  });

  test("so do lookups, metadata and the plugins", () => {
    expect([...expectSame(CUSTOM, upstream.custom)]).toEqual(expect.arrayContaining(["plain", "elapsed", "instance2"]));
  });

  test("Orzo's own definitions give each of Ceilometer's samples, and none twice when both are loaded", () => {
    const brief = ({ name, type, unit, volume, resource_id, project_id }) => ({
      name,
      type,
      unit,
      volume,
      resource_id,
      project_id,
    });
    const [own, both] = [converterWith(), converterWith({ meterPaths: [upstream.files.meters] })];
    for (const { text, samples } of upstream.shipped) {
      const ours = preview(own, text).samples.map(brief);
      expect(ours).toEqual(expect.arrayContaining(samples.filter(({ volume }) => volume !== null).map(brief)));
      if (samples.length > 0) expect(sorted(preview(both, text).samples.map(brief))).toEqual(sorted(ours));
    }
  });

  test("random paths find the same values, wherever Python does not raise", () => {
    const documents = DOCUMENTS.map(parseJson);
    const differences = [];
    let found = 0;
    for (const [at, source] of PATHS.entries()) {
      const compiled = compileJsonPath(source);
      for (const [index, document] of documents.entries()) {
        const theirs = upstream.found[at][index];
        // Orzo multiplies the digits that Python repeats.
        if (theirs === null || /"-?22/.test(theirs)) continue;
        const values = compiled.find(document).map(({ value }) => value);
        if (toJson(values) !== theirs) differences.push({ source, index, ours: toJson(values), theirs });
        expect(compiled.first(document), source).toEqual(values.find((value) => value !== null) ?? null);
        if (values.length > 0) found++;
      }
    }
    expect(differences.slice(0, 10)).toEqual([]);
    expect(found).toBeGreaterThan(500);
  });
});
