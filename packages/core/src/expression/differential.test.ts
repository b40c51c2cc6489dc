import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { NEEDS } from "../../../../scripts/lib/needs.mjs";
import { compileExpression, ExpressionError, parseJson, pythonRepr } from "./index.ts";

const SEED = Number(process.env.ORZO_TEST_SEED ?? 1);
const COUNT = Number(process.env.ORZO_TEST_EXPRESSIONS ?? 6000);
const VALUE = '{"a": 1, "b": 2.0, "7": [3, 1.5, 2], "s": " x$y ", "n": null, "d": {"k": "v", "2": 9007199254740993}}';

const choices = (text) => text.split(/ ¦ |\n/).map((choice) => choice.trim());

/** For each sort of expression: its literals, then its compound forms, in which `«X»` stands for one of sort X. */
const GRAMMAR = {
  K: [choices("0 ¦ 1 ¦ 2 ¦ 3 ¦ -1 ¦ -2 ¦ 5 ¦ 8 ¦ -7 ¦ True")],
  B: [choices("«K» ¦ «K» ¦ None")],
  I: [
    choices("«K» ¦ «K» ¦ 255 ¦ 0x1f ¦ 1_000 ¦ False ¦ 1234567 ¦ 9007199254740991 ¦ -10**20 ¦ 2**64 ¦ value['d']['2']"),
    choices(`«I» + «I» ¦ «I» - «I» * «I» ¦ «I» // «I» ¦ «I» % «I» ¦ («I») ** abs(«K») ¦ («I») << «K» ¦ («I») >> «K»
      «I» & «I» ¦ «I» | «I» ^ «I» ¦ -«I» ¦ ~«I» ¦ abs(«I») ¦ int(«F») ¦ int(«S») ¦ int(«S», 16) ¦ int(«S», 0) ¦ round(«F»)
      round(«I», «K») ¦ len(«S») ¦ len(«L») ¦ len(«D») ¦ «S».find(«C», «B», «B») ¦ «S».rfind(«C») ¦ «S».index(«C»)
      «S».count(«C», «B») ¦ «L».count(«A») ¦ «L».index(«A») ¦ ord(«C») ¦ sum(range(«K», «K», «K»)) ¦ range(9)[«K»]`),
  ],
  F: [
    choices(`0.0 ¦ -0.0 ¦ 1.0 ¦ 0.5 ¦ 2.5 ¦ -1.5 ¦ .1 ¦ 2.675 ¦ 1e16 ¦ 1e22 ¦ 1e-5 ¦ 123456.789 ¦ 99.995 ¦ 1e308 ¦ 5e-324
      9.5 ¦ 0.0001 ¦ value['b'] ¦ float('-inf')`),
    choices(`«N» / «N» ¦ «F» + «N» ¦ «N» - «F» ¦ «F» * «N» ¦ «F» // «N» ¦ «N» % «F» ¦ («F») ** «K» ¦ («I») ** -3 ¦ -«F»
      abs(«F») ¦ float(«I») ¦ float(«S») ¦ round(«F», «K») ¦ sum([«N», «N», «F»]) ¦ max(«N», «N») ¦ «I» / «I»`),
  ],
  N: [choices("«I» ¦ «F»")],
  C: [choices("'a' ¦ '' ¦ ' ' ¦ '$' ¦ ',' ¦ 'aa' ¦ '😀' ¦ 'é' ¦ 'b'")],
  S: [
    choices(String.raw`«C» ¦ 'aaa,b,,c' ¦ ' a  b\tc\n' ¦ "it's" ¦ 'a😀b$é' ¦ '12' ¦ ' -1_0 ' ¦ '1.5e3' ¦ '0x1F' ¦ '007'
      'Hello wORLD' ¦ r'\d\'' ¦ '''a"b'c''' ¦ '\x00\u00a0\101\uffff' ¦ 'a\r\nb\x1cc' ¦ 'Straße' ¦ value['s'] ¦ 'a' "b"`),
    choices(`(«S» + «S») ¦ («S» * «K») ¦ «S»[«K»] ¦ «S»[«B»:«B»] ¦ «S»[«B»:«B»:«B»] ¦ str(«A») ¦ repr(«A») ¦ ascii(«S»)
      «S».«Case»() ¦ «S».«Strip»() ¦ «S».«Strip»(«S») ¦ «S».replace(«C», «C») ¦ «S».replace(«C», «S», «K»)
      «C».join(«S».split()) ¦ «S».«Pad»(«K», «C») ¦ «S».«Pad»(9) ¦ «S».zfill(«K») ¦ «S».removeprefix(«C») ¦ hex(«I»)
      «S».removesuffix(«C») ¦ «S».expandtabs(«K») ¦ «S».translate({97: «C», 98: None}) ¦ bin(«I») ¦ «Formatted»
      json.dumps(«A») ¦ json.dumps(«D», indent=«B», sort_keys=True) ¦ re.sub(«Pattern», «Template», «S»)
      urlparse.quote(«S») ¦ urlparse.unquote(urlparse.quote_plus(«S»)) ¦ re.escape(«S») ¦ urlparse.urlencode(«D»)`),
  ],
  Case: [choices("lower ¦ upper ¦ title ¦ capitalize ¦ swapcase ¦ casefold")],
  Strip: [choices("strip ¦ lstrip ¦ rstrip")],
  Pad: [choices("center ¦ ljust ¦ rjust")],
  Is: [choices("alnum ¦ alpha ¦ digit ¦ space ¦ lower ¦ upper ¦ title ¦ ascii ¦ printable ¦ identifier ¦ numeric")],
  Pattern: [
    choices(String.raw`'a+' ¦ r'\s+' ¦ r'(\w)(,)?' ¦ r'[\d.]+' ¦ '(?i)h|b' ¦ '^.' ¦ 'a*' ¦ r'(?P<x>\W)' ¦ r'.\Z'`),
  ],
  Template: [choices(String.raw`'-' ¦ r'<\g<0>>' ¦ lambda m: m[0].upper()`)],
  Spec: [choices("«Align»«Sign»«Flag»«Width»«Group»«Precision»«Type» ¦ «Width»«Precision»«Type» ¦ «Align»«Width»")],
  Align: [["", "", "<", ">", "^", "*^", "0=", "="]],
  Sign: [["", "", "+", "-", " "]],
  Flag: [["", "", "#", "0", "#0"]],
  Width: [["", "1", "8", "13"]],
  Group: [["", "", ",", "_"]],
  Precision: [["", "", ".0", ".2", ".17"]],
  Type: [["", "", ..."dfegsx%bEGXo"]],
  Percent: [choices("%«Sign»«Flag»«Width»«Precision»«Letter»")],
  Letter: [[..."sdfrxegioXG"]],
  Formatted: [
    choices(`format(«N», '«Spec»') ¦ format(«A», '«Spec»') ¦ ('«Percent»' % («N»,)) ¦ ('«Percent» %%' % («A»))
      ('%(a)s %(b)«Precision»f' % «D») ¦ '{} {!r:«Width»}{{'.format(«A», «A») ¦ '{0[0]}{x:{w}}'.format(«L», x=«N», w=«K»)
      (lambda x: f'{x:«Spec»}|{x!r}{{}}{x = }')(«N») ¦ (lambda x, w: f"{x!s:>{w}}{x != 1}")(«A», «K»)`),
  ],
  L: [
    choices("[] ¦ [1, 2, 3] ¦ ['b', 'a', 'c'] ¦ value['7'] ¦ (1, 'a') ¦ (2,) ¦ [(1, 2), (0, 5)] ¦ [0, None, '']"),
    choices(`[«A», «A»] ¦ («A», *«L») ¦ («L» + «L») ¦ («L» * «K») ¦ «L»[«B»:«B»:«B»] ¦ list(«S») ¦ tuple(«D») ¦ divmod(«N», «N»)
      «S».split(«C») ¦ «S».split(None, «K») ¦ «S».rsplit(«C», «K») ¦ «S».rsplit(maxsplit=«K») ¦ «S».splitlines(«K»)
      «S».partition(«C») ¦ «S».rpartition(«C») ¦ sorted([«N», «N», «N»], reverse=«K») ¦ sorted(«L», key=str)
      sorted(«S») ¦ list(reversed(«L»)) ¦ list(zip(«L», «S»)) ¦ list(enumerate(«L», «K»)) ¦ list(map(str, «L»))
      list(filter(None, «L»)) ¦ [x for x in «L» if x != «A»] ¦ [(x, y) for x in «L» for y in («S»)[:2]] ¦ list(«D».items())
      [b for a, *b in «D».items()] ¦ list(range(«K», «K»)[«B»:«B»:«B»]) ¦ sorted(map(str, set(«S») «SetOp» set(«S»)))
      re.findall(«Pattern», «S») ¦ re.split(«Pattern», «S») ¦ [m.span() + m.groups() for m in re.finditer(«Pattern», «S»)]
      (lambda x: [x.«Change», x])(list(«L»)) ¦ (lambda a, b=«A», *c, d=1, **e: [a, b, c, d, e])(*«L», **«D»)`),
  ],
  SetOp: [[..."|&-^"]],
  Change: [
    choices("append(«K») ¦ pop() ¦ pop(«K») ¦ insert(«K», 0) ¦ remove(«K») ¦ reverse() ¦ extend(«S») ¦ sort(key=repr)"),
  ],
  D: [
    choices("{} ¦ value ¦ value['d'] ¦ {'b': 1, 'a': 2.0} ¦ {1: 'a', 1.0: 'b', None: 0} ¦ {'9': 0, '1': 1}"),
    choices(`{«A»: «A», «S»: «A»} ¦ {**«D», 'a': «A»} ¦ («D» | «D») ¦ dict(zip(«S», «L»), z=«A») ¦ dict.fromkeys(«L»)
      {k: v for v, k in enumerate(«L»)} ¦ json.loads(json.dumps(«D»)) ¦ copy.deepcopy(«D»)
      (lambda x: (x.pop('a', 0), x.update(q=«K»), x.setdefault('5', 1), x)[3])(«D».copy())`),
  ],
  Compare: [["==", "!=", "<", "<=", ">", ">=", "in", "not in"]],
  A: [
    choices("«I» ¦ «F» ¦ «S» ¦ «L» ¦ «D» ¦ None"),
    choices(`«I» ¦ «F» ¦ «S» ¦ «L» ¦ «D» ¦ («A» «Compare» «A») ¦ («N» < «N» <= «N») ¦ («S» «Compare» «S») ¦ («L» «Compare» «L»)
      («A» and «A» or «A») ¦ (not «A») ¦ («A» if «A» else «A») ¦ («A» is None) ¦ («A» + «A») ¦ («A» - «A») ¦ «L»[«K»]
      «D»[«S»] ¦ «D».get(«A», «A») ¦ str(«D».values()) ¦ min(«L», default=«A») ¦ max(«L», key=repr) ¦ any(«L») ¦ all(«L»)
      next((x for x in «L» if x), «A») ¦ next(iter(«D»)) ¦ isinstance(«A», (int, list)) ¦ (type(«A») == float)
      «S».is«Is»() ¦ «S».startswith((«C», «C»), «B») ¦ «S».endswith(«C», «B», «B») ¦ reduce(operator.add, «L»)
      (set(«S») «Order» set(«S»)) ¦ («D».keys() == «D».keys()) ¦ bool(re.match(«Pattern», «S»))`),
  ],
  Order: [["==", "<", ">="]],
};

function randomNumbers(seed) {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

function generate(sort, depth, random) {
  const [literals, compounds] = GRAMMAR[sort];
  const forms = compounds && depth > 0 && random(6) > 0 ? compounds : literals;
  return forms[random(forms.length)].replace(/«(\w+)»/g, (_, inner) => {
    // Now and then, an operand of the wrong type.
    const isWrong = "SLD".includes(inner) && random(40) === 0;
    return isWrong ? `(${generate("A", 0, random)})` : generate(inner, depth - 1, random);
  });
}

const PYTHON = `
import copy, json, operator, re, sys, warnings
from functools import reduce
from urllib import parse as urlparse
warnings.simplefilter("ignore")
def outcome(source):
    try:
        return repr(eval(source, {**globals(), "value": json.loads(sys.argv[1])}))
    except Exception as error:
        return "ValueError" if isinstance(error, ValueError) else type(error).__name__
json.dump([outcome(source) for source in json.load(sys.stdin)], sys.stdout)`;

function outcome(source) {
  try {
    return pythonRepr(compileExpression(source, { variables: ["value"] }).evaluate({ value: parseJson(VALUE) }));
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw new Error(source, { cause: error });
    return error.pythonType;
  }
}

function differences(sources) {
  // What passes our limits could keep Python busy for a long time.
  const cases = sources
    .map((source) => ({ source, ours: outcome(source) }))
    .filter(({ ours }) => ours !== "LimitError");
  const input = JSON.stringify(cases.map(({ source }) => source));
  const results = JSON.parse(execFileSync("/usr/bin/python3", ["-c", PYTHON, VALUE], { input, maxBuffer: 2 ** 28 }));
  expect(results.filter((result) => !result.endsWith("Error")).length).toBeGreaterThan(sources.length / 2);
  return cases
    .flatMap(({ source, ours }, index) => (ours === results[index] ? [] : `${source} → ${ours}, not ${results[index]}`))
    .sort((left, right) => left.length - right.length)
    .slice(0, 40);
}

describe.skipIf(!NEEDS.python.isMet())("beside Python", () => {
  test("random expressions give the same value or the same type of error", () => {
    const random = randomNumbers(SEED);
    const sorts = ["I", "F", "S", "L", "D", "A", "Formatted"];
    const sources = Array.from({ length: COUNT }, (_, at) => generate(sorts[at % sorts.length], 1 + random(3), random));
    expect(differences(sources)).toEqual([]);
  });

  test("floats of any bits are written alike", () => {
    const random = randomNumbers(SEED);
    const sources = Array.from({ length: COUNT / 6 }, () => {
      const [anyBits] = new Float64Array(Uint32Array.of(random(2 ** 32), random(0x7ff00000)).buffer);
      const everyday = (random(2 ** 32) / 7) * 10 ** (random(30) - 18);
      return `[(x, '%.3e %g' % (x, x), round(x, 3)) for x in (${anyBits.toExponential()}, ${everyday.toExponential()})]`;
    });
    expect(differences(sources)).toEqual([]);
  });
});

test("damaged expressions give a value or a named error", () => {
  const random = randomNumbers(SEED);
  const pieces = [
    ..."()[]{}'\"\\:,.*=!%#\n",
    "f'",
    " for ",
    " if ",
    "lambda ",
    "**",
    ".constructor",
    "9e9",
    "\ud800",
    "",
  ];
  const outcomes = Array.from({ length: COUNT }, () => {
    const source = generate("A", 3, random);
    const at = random(source.length);
    return outcome(source.slice(0, at) + pieces[random(pieces.length)] + source.slice(at + random(3)));
  });
  expect(outcomes.filter((result) => /undefined|\[object|<object>/.test(result))).toEqual([]);
  expect(outcomes).toContain("SyntaxError");
});
