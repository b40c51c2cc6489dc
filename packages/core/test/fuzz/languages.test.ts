// The languages of definitions and queries.
import { expect } from "vitest";
import { timeConstraintSchema } from "../../src/alarms/schedule.ts";
import { OrzoError, parseInput } from "../../src/base/index.ts";
import { compileExpression, parseJson, pythonRepr, toJson } from "../../src/expression/index.ts";
import { compileJsonPath } from "../../src/jsonpath/index.ts";
import { compileAttribute, read } from "../../src/polling/dynamic/attribute.ts";
import { compileTemplate } from "../../src/polling/dynamic/template.ts";
import { OPERATORS } from "../../src/query/language/operators.ts";
import { parseExpression } from "../../src/query/language/parse.ts";
import { fuzz, grammar } from "./fuzz.ts";
import { JSON_VALUES } from "./grammars.ts";

const DOCUMENT =
  '{"a": {"b": [{"c": 1, "d": "x,y"}, {"c": 2.0, "d": "12"}, null], "c": 9007199254740993}, "d": "é😀 z"}';

const PYTHON = {
  any: `«atom» ¦ «atom» ¦ («any» «operator» «any») ¦ [«any», *«any»] ¦ {«atom»: «any»} ¦ «any»[«atom»:] ¦ «function»(«any»)
    «function»(«atom», «atom») ¦ «text».«method»(«atom») ¦ «text».«method»(«text», «atom») ¦ [x for x in «any» if «any»]
    (lambda x, *y: «any»)(«any») ¦ («any» if «any» else «any») ¦ f"{value!r:>9}{«number»:.3f}" ¦ '%5s %d' % («any», «number»)
    re.«search»(«pattern», «text») ¦ re.sub(«pattern», «text», «text») ¦ '{0:{1}}'.format(«any», «number»)`,
  atom: "«number» ¦ «number» ¦ «text» ¦ None ¦ value ¦ value['a']['b'] ¦ range(«number»)",
  number: "2 ¦ 0 ¦ -1 ¦ 1.5 ¦ 1000 ¦ 0xffffff ¦ 10**30 ¦ 1e308",
  text: String.raw`'a b' ¦ '' ¦ value['d'] ¦ r'\1' ¦ '%41\u00e9' ¦ '[1.0]' ¦ '''12'''`,
  pattern: String.raw`'(a)+' ¦ r'\w{2,5}|$' ¦ '(?P<x>[^b]*?)' ¦ '(?i)(a|é){3}'`,
  search: "match ¦ findall ¦ split",
  operator: "+ ¦ - ¦ * ¦ ** ¦ // ¦ % ¦ << ¦ | ¦ < ¦ == ¦ in ¦ and",
  function: `str ¦ int ¦ float ¦ list ¦ set ¦ dict ¦ sorted ¦ sum ¦ max ¦ round ¦ zip ¦ enumerate ¦ reversed ¦ chr ¦ hex ¦ divmod
    format ¦ json.dumps ¦ json.loads ¦ copy.deepcopy ¦ urlparse.unquote ¦ urlparse.urlparse ¦ urlparse.parse_qs`,
  method: "split ¦ rsplit ¦ join ¦ replace ¦ center ¦ zfill ¦ find ¦ count ¦ strip ¦ format ¦ expandtabs ¦ translate",
};

fuzz("Python expressions", {
  make: grammar(PYTHON),
  read(source) {
    const expression = compileExpression(source, { variables: ["value"], maxSteps: 200_000 });
    pythonRepr(expression.evaluate({ value: parseJson(DOCUMENT) }));
  },
});

fuzz("pollsters' attributes and templates", {
  make: grammar({
    source: "«path» ¦ «path» | «operation» ¦ «path» | «operation» | «operation» ¦ '/v2/' + sample['d'] + '?a=%s' % 1",
    path: "d ¦ . ¦ a.b.0.d ¦ a.b.9",
    operation: String.raw`value.split('|') ¦ value[0] ¦ len({1} | {value}) ¦ value or "\"|"`,
  }),
  read(source) {
    read(compileAttribute(source), parseJson(DOCUMENT));
    compileTemplate(source, "extra");
  },
});

fuzz("Python's JSON", {
  make: grammar(JSON_VALUES),
  read(text) {
    const written = toJson(parseJson(text));
    expect(toJson(parseJson(written))).toBe(written);
  },
});

fuzz("JSONPath", {
  make: grammar({
    sum: "«path» ¦ «path» ¦ $.«path» «operator» «sum» ¦ («path») «operator» 1000",
    path: `«step» ¦ a.b[*].«step» ¦ «path».«step» ¦ «path»..«step» ¦ («path»)|(«path») ¦ «path» where «step» ¦ «path»[«bracket»]
      «path».\`«function»\``,
    step: "d ¦ a ¦ b ¦ c,d ¦ * ¦ $ ¦ @ ¦ 'a'",
    bracket: String.raw`0 ¦ -1 ¦ * ¦ 1: ¦ /c,\d ¦ ?«test» ¦ ?(«test» & «test»)`,
    test: "c ¦ @.c > 1 ¦ d = 'x' ¦ c != 2.0 ¦ d ~ '(x|1)+.{1,3}' ¦ «path» = true",
    function: String.raw`len ¦ this ¦ parent ¦ sorted ¦ split(,, 1, -1) ¦ sub(/(.)x*/, \\1\\1)`,
    operator: "+ ¦ - ¦ * ¦ /",
  }),
  read(source) {
    const [path, document] = [compileJsonPath(source), parseJson(DOCUMENT)];
    const values = path.find(document).map(({ value }) => value);
    expect(path.first(document)).toEqual(values.find((value) => value !== null) ?? null);
  },
});

const operations = (spell) =>
  OPERATORS.map(({ name, parameters }) => spell([name, ...parameters.map((it) => `«${it}»`)])).join(" ¦ ");

fuzz("aggregates as text", {
  make: grammar({
    series: operations((words) => `(${words.join(" ")})`),
    value: "«series» ¦ «series» ¦ -1.5e3 ¦ nan",
    metrics: `cpu mean ¦ ("disk.*" rate:max) ('a b' 95pct)`,
    statistic: "mean ¦ rate:sum",
    method: "last ¦ 95pct",
    period: '300 ¦ 1h30m ¦ "1 day, 0:05:00" ¦ M',
    count: "3",
  }),
  read: (text) => parseExpression(text),
});

fuzz("aggregates as lists", {
  make: grammar({
    series: operations(([name, ...rest]) => `["${name}", ${rest}]`),
    value: '«series» ¦ «series» ¦ 2 ¦ true ¦ "inf"',
    metrics: '"cpu", "mean" ¦ ["a", "max"], ["b", "min"]',
    statistic: '"mean"',
    method: '"last"',
    period: '300 ¦ "1h"',
    count: "3",
  }),
  read: (text) => parseExpression(JSON.parse(text)),
  errors: [OrzoError, SyntaxError],
});

fuzz("alarms' schedules", {
  make: grammar({ start: "«field» «field» «field» «field» «field» ¦ @daily", field: "* ¦ * ¦ 1 ¦ */2 ¦ 1-5 ¦ 2,4" }),
  read: (start) => parseInput(timeConstraintSchema, { name: "n", start, duration: 60 }),
});
