import fc from "fast-check";
import { expect, test } from "vitest";
import { MalformedLine, PRECISIONS, parseLines } from "./line-protocol.ts";

const parse = (text, precision = "ns") =>
  [...parseLines(text, PRECISIONS.get(precision))].map((point) => ({
    ...point,
    tags: Object.fromEntries(point.tags),
    fields: Object.fromEntries(point.fields),
  }));

test.each([
  ["m a=1,b=-2.5e3,c=-7i,d=7u,e=.5,f=1.", { fields: { a: 1, b: -2500, c: -7, d: 7, e: 0.5, f: 1 }, time: undefined }],
  ["m a=t,b=FALSE,c=True", { fields: { a: 1, b: 0, c: 1 } }],
  [String.raw`m a="x, y=\"z\" \\",b=2`, { fields: { a: null, b: 2 } }],
  [String.raw`a\ b\,c=d,k\=\ =v\,w f\ g=1`, { measurement: "a b,c=d", tags: { "k= ": "v,w" }, fields: { "f g": 1 } }],
  [String.raw`m,path=\\nas\a f=1`, { tags: { path: String.raw`\\nas\a` } }],
  [`"m","k"="v",q=a"b "f"=1`, { measurement: "m", tags: { k: "v", q: 'a"b' }, fields: { f: 1 } }],
  ["  température,où=ici   f=1   1510581804179554816 \r\n", { tags: { où: "ici" }, time: 1510581804179554 }],
  ["m f=1 999", { time: 0 }],
])("reads %s", (line, point) => {
  expect(parse(line)).toMatchObject([point]);
});

test.each([
  ["u", "7200000000"],
  ["ms", "7200000"],
  ["s", "7200"],
  ["m", "120"],
  ["h", "2"],
])("reads timestamps at the precision %s", (precision, timestamp) => {
  expect(parse(`m f=1 ${timestamp}`, precision)[0].time).toBe(7200e6);
});

test("numbers lines through comments, blank lines and strings with line ends", () => {
  const points = parse('# DML\r\n\r\nm f=1\nm s="a\nb",f=2\n\nm f=3\n# end');
  expect(points.map(({ line, fields }) => [line, fields.f])).toEqual([
    [3, 1],
    [4, 2],
    [7, 3],
  ]);
});

test.each([
  ["m", "it has no fields"],
  [",k=v f=1", "it has no measurement"],
  ["m,k f=1", "the tag k has no value"],
  ["m,k= f=1", "the tag k has no value"],
  ["m, f=1", "a tag has no name"],
  ["m,k=a,k=b f=1", "the tag k is given twice"],
  ["m,k=a=b f=1", "the value of the tag k has an = without a backslash"],
  ["m 12", "the field 12 has no value"],
  ["m f=", "the field f has no value"],
  ["m f=1,", "a field has no name"],
  ["m f=NaN", "the field f is NaN: no finite number"],
  ["m f=1e999", "the field f is 1e999"],
  ["m f=0x10", "the field f is 0x10"],
  ["m f=1.5i", "the field f is 1.5i"],
  ['m f="open', "the field f has no closing quote"],
  ['m f="a"1', "text follows the closing quote"],
  ["m f=1 1.5", "the timestamp 1.5 is not a whole number"],
  ["m f=1 -1", "the timestamp -1 is not between"],
  ["m f=1 99999999999999999999", "the timestamp 99999999999999999999 is not between"],
  ["m f=1 1 2", "text follows the timestamp"],
])("refuses %s", (line, problem) => {
  expect(() => parse(`ok f=1\n${line}\nok f=1`)).toThrow(`Unable to parse line 2: ${problem}`);
});

test("refuses too many lines, tags or fields, and endless names", () => {
  expect(() => parse("\n".repeat(2_000_001))).toThrow("up to 2000000 lines");
  expect(() => parse(`${"m".repeat(70_000)} f=1`)).toThrow("is too long for a name");
  expect(() => parse(`m${Array.from({ length: 257 }, (_, n) => `,k${n}=v`).join("")} f=1`)).toThrow("over 256 tags");
  expect(() => parse(`m ${"f=1,".repeat(10_000)}f=1`)).toThrow("over 10000 fields");
});

const textOf = (characters) => fc.string({ unit: fc.constantFrom(...characters), minLength: 1, maxLength: 30 });

test("names and values come back as they were written", () => {
  const name = textOf("ab ,=é");
  const escaped = (text) => text.replace(/[ ,=]/g, "\\$&");
  const property = fc.property(name, name, name, fc.double({ noNaN: true, min: 1e-300, max: 1e300 }), (m, k, v, n) => {
    expect(parse(`${escaped(m)},${escaped(k)}=${escaped(v)} ${escaped(k)}=${n}`)).toEqual([
      { line: 1, measurement: m, tags: { [k]: v }, fields: { [k]: n }, time: undefined },
    ]);
  });
  fc.assert(property, { seed: 1 });
});

test("any text is read or refused as malformed", () => {
  const property = fc.property(textOf([...'m1 ,="\\\n\r\t#i', "m f=1"]), (text) => {
    try {
      for (const { fields } of parse(text)) expect(fields).not.toEqual({});
    } catch (error) {
      expect(error).toBeInstanceOf(MalformedLine);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
