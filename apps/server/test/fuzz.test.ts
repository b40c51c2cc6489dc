// The REST APIs' bodies and queries, and upstream's configuration files.
import { callerOf, MAX_TIME, OrzoError } from "@orzo/core";
import { expect } from "vitest";
import { z } from "zod";
import { measureFilter } from "../../../packages/core/src/indexer/resources/filter-tree.ts";
import { fuzz, grammar } from "../../../packages/core/test/fuzz/fuzz.ts";
import { JSON_VALUES, TIMES } from "../../../packages/core/test/fuzz/grammars.ts";
import { parseIni } from "../src/check/ini.ts";
import { parseJson, readBody } from "../src/gnocchi/wire/body.ts";
import { HttpError } from "../src/gnocchi/wire/errors.ts";
import { parseFilter } from "../src/gnocchi/wire/filter.ts";
import { isObject, toJson } from "../src/gnocchi/wire/json.ts";
import { scanMeasures } from "../src/gnocchi/wire/measure-scanner.ts";
import { parseMeasures } from "../src/gnocchi/wire/measures.ts";
import { parseTimespan } from "../src/gnocchi/wire/timespans.ts";
import { parseTimestamp } from "../src/gnocchi/wire/timestamps.ts";
import { ALARMS, readSearch, readSimpleQuery } from "../src/telemetry/wire/alarm-query.ts";
import { Arguments } from "../src/telemetry/wire/arguments.ts";
import { readComplexQuery } from "../src/telemetry/wire/complex-query.ts";
import { readSampleQuery, SAMPLE_VOCABULARY } from "../src/telemetry/wire/sample-query.ts";
import { filterOf, SAMPLES } from "../src/trpc/archive-filter.ts";

const NOW = 1_772_807_637_000_000;
const caller = callerOf("ann", "p", ["member"]);
const errors = [HttpError, OrzoError];

const requestWith = (body) => ({ body, headers: { "content-type": "application/json" } });
const exchangeWith = (query, body?) => ({ caller, query: new URLSearchParams(query), request: requestWith(body) });

const isTime = (time) => Number.isInteger(time) && time >= 0 && time <= MAX_TIME;

function expectTimeOrReason(result) {
  if (typeof result === "string") throw new HttpError(400, result);
  expect(isTime(result)).toBe(true);
}

const SPANS = { span: "90s ¦ 1 hour 30 min ¦ 2 weeks, 1.5d ¦ 1 day, 0:05:00 ¦ 1:02:03:04.5 ¦ 1:30 ¦ 0.25 ¦ 1e3" };

fuzz("timestamps", {
  make: grammar({ text: "«time» ¦ «time» ¦ now ¦ -«span»", ...TIMES, ...SPANS }),
  read: (text) => expectTimeOrReason(parseTimestamp(text, NOW)),
  errors,
});

fuzz("timespans", { make: grammar(SPANS), read: (text) => expectTimeOrReason(parseTimespan(text)), errors });

fuzz("JSON bodies", {
  make: grammar({ body: '{"a": «json», "b": [«scalar»]}', ...JSON_VALUES }),
  read: (_, bytes) => toJson(readBody(requestWith(bytes), z.strictObject({ a: z.unknown(), b: z.array(z.json()) }))),
  errors,
});

const listsIn = (value) =>
  isObject(value) ? Object.values(value).flatMap(listsIn) : Array.isArray(value) ? [value] : [];

fuzz("batches of measures", {
  make: grammar({
    body: '«list» ¦ {"a": «list», "b": «list»} ¦ {"r": {"é": «list», "m": {"unit": "B", "measures": «list»}}}',
    list: "[«measure»] ¦ [«measure», «measure»] ¦ []",
    measure: '{"timestamp": "«time»", "value": «value»} ¦ {"value":«value»,"timestamp":1772807637.5}',
    value: "1 ¦ -2.50e-3 ¦ 0.1234567890123456789",
    ...TIMES,
  }),
  read(_, bytes) {
    const scanned = scanMeasures(bytes);
    try {
      for (const measures of listsIn(parseJson(bytes))) {
        const { times, values } = parseMeasures({ metric: { id: "m" }, measures, path: [] }, NOW);
        if (!(times.every(isTime) && values.every(Number.isFinite))) expect.unreachable();
      }
    } catch (error) {
      expect(scanned, "what the scanner took and the plain parser refused").toBeUndefined();
      throw error;
    }
  },
  errors,
});

fuzz("filters as text", {
  make: grammar({
    filter: "«test» ¦ «test» ¦ not «filter» ¦ («filter») ¦ «filter» and «filter» ¦ «filter» ∨ «filter»",
    test: `host = «value» ¦ "a b" ≥ «value» ¦ id != a ¦ host in [«value», «value»] ¦ host like 'a%' ¦ ended_at < "«time»"
      lifespan gt "1 day"`,
    value: "a ¦ 'é' ¦ -1.5e3 ¦ null ¦ True ¦ 5b7ebe90-4ad2-4c83-ad2c-f6344884ab70",
    ...TIMES,
  }),
  read(filter) {
    measureFilter(parseFilter(filter, caller, NOW));
    measureFilter(filterOf({ filter }, SAMPLES, NOW));
  },
  errors,
});

const TREE = { filter: '«test» ¦ «test» ¦ {"not": «filter»} ¦ {"and": [«filter», «filter»]} ¦ {"or": [«filter»]}' };

fuzz("filters as JSON", {
  make: grammar({
    ...TREE,
    test: `{"=": {"host": «scalar»}} ¦ {"in": {"id": ["a", "b"]}} ¦ {"like": {"host": "a%"}} ¦ {"≥": {"started_at": "«time»"}}
      {"lt": {"lifespan": 60}}`,
    ...TIMES,
    ...JSON_VALUES,
  }),
  read: (_, bytes) => measureFilter(parseFilter(parseJson(bytes), caller, NOW)),
  errors,
});

const complexQuery = grammar({
  body: '{"filter": «filter»} ¦ {"filter": «filter», "orderby": [{"timestamp": "DESC"}], "limit": 10} ¦ {"orderby": "[]"}',
  ...TREE,
  test: String.raw`{"=": {"type": "a"}} ¦ {"IN": {"user": ["a", 1.0, true]}} ¦ {"=~": {"type": "^a.*\\.%.+$"}}
    {"=>": {"timestamp": "2026-03-06T14:33:57"}} ¦ {"=": {"project": "p"}}`,
});

fuzz("the Telemetry API's complex queries", {
  make: complexQuery,
  read: (_, bytes) => measureFilter(readComplexQuery(requestWith(bytes), SAMPLE_VOCABULARY).filter),
  errors,
});

fuzz("Aodh's complex queries", {
  make: complexQuery,
  read: (_, bytes) => measureFilter(readSearch(exchangeWith("", bytes), ALARMS).filter),
  errors,
});

fuzz("the Telemetry API's simple queries", {
  make: grammar({
    query: '«term» ¦ «term»&«term» ¦ {"q": [{"field": "metadata.a", "value": «scalar», "type": "«type»"}]}',
    term: `q.field=meter&q.op=eq&q.type=&q.value=cpu ¦ q.field=metadata.a&q.op=eq&q.type=«type»&q.value=«value»
      q[7].field=timestamp&q[7].op=ge&q[7].value=2026-03-06&q[8].field=search_offset&q[8].value=10`,
    type: "string ¦  ¦ integer ¦ float ¦ boolean ¦ datetime",
    value: "1 ¦ 1 ¦ '1' ¦ 9999-03-06T14:33:57%2B01",
    ...JSON_VALUES,
  }),
  read(text, bytes) {
    const exchange = text.startsWith("{") ? exchangeWith("", bytes) : exchangeWith(text);
    measureFilter(readSampleQuery(new Arguments(exchange, ["q"]), caller).filter);
  },
  errors,
});

fuzz("Aodh's simple queries", {
  make: grammar({
    query: "«term» ¦ «term»&«term»&limit=5&marker=m ¦ «term»&sort=name:desc&all_projects=1",
    term: "q.field=enabled&q.op=eq&q.value=true ¦ q.field=timestamp&q.op=lt&q.value=2026-03-06T14:33",
  }),
  read: (text) => measureFilter(readSimpleQuery(exchangeWith(text), ALARMS).filter),
  errors,
});

fuzz("INI files", {
  make: grammar({
    file: "[DEFAULT]↵«option»«option» ¦ # note\r↵[a]↵«option»↵[B]↵«option»",
    option: `a = 1↵ ¦ b: "x=y"↵ ¦ c = $a,↵  more↵ ¦ ; d↵`,
  }),
  read: (text) => parseIni(text, "a.conf"),
});
