import { expect, test } from "vitest";
import { parseJson, toJson } from "../expression/index.ts";
import { compileJsonPath } from "./index.ts";

const DOCUMENT = parseJson(`{
  "host": "cpu.rack-1.dc", "size": 6, "ratio": 0.5, "nothing": null, "truest": 1,
  "disks": [{"name": "vdb", "gb": 20, "boot": false}, {"name": "vda", "gb": "5", "boot": true}]
}`);

const find = (path, document = DOCUMENT) =>
  compileJsonPath(path)
    .find(document)
    .map(({ value }) => value);

test.each([
  ["$.disks[*].name", '["vdb","vda"]'],
  ["$..gb", '[20,"5"]'],
  ["disks[?gb < 10].name", '["vda"]'],
  ["disks[?(@.boot = false & name ~ 'vd.')].gb", "[20]"],
  ["disks[/name][0].name", '["vda"]'],
  ["$.ratio * 100", "[50.0]"],
  ["$.size * 2 + 3", "[30]"],
  ["($.size * 2) + 3", "[15]"],
  ["disks[*].gb * 3", "[60,15]"],
  ["$.size / 4", "[1.5]"],
  ["'vm-' + $.disks[*].name", '["vm-vdb","vm-vda"]'],
  ["$.host + $.size", "[]"],
  ["host.`split(., 1, 1)`", '["rack-1.dc"]'],
  ["host.`sub(/(?P<kind>[a-z]+)-1/, <\\\\g<kind>>)`", '["cpu.<rack>.dc"]'],
  ["disks.`len`", "[2]"],
  ["truest", "[1]"],
  ["nothing[0]", "[]"],
  ["nothing[*]", "[]"],
  ["constructor|__proto__|(disks.length)", "[]"],
])("%s finds %s", (path, expected) => expect(toJson(find(path))).toBe(expected));

test.each([
  ["$.payload.", "Expected a field, but the path ends, at character 11"],
  ["$.a[?b = ]", 'Expected a text, a number, true or false, but found "]", at character 10'],
  ["$.a b", 'Expected an operator, but found "b", at character 5'],
  ["$.'a", "The ' is never closed, at character 3"],
  ["$.a % 2", '"%" is not allowed outside quotes, at character 5'],
  ["a.`upper`", /must be this, parent.*at character 3/],
  ["a.`sub(/(/, b)`", /missing closing \).*at character 3/],
  ["a.`sub(/x/, \\\\1)`", "The pattern has no group 1"],
  [`${"(".repeat(60)}a${")".repeat(60)}`, "nested more than 50 deep"],
  [`a${".a".repeat(600)}`, "too many parts"],
  ["a".repeat(5000), "too long"],
])("fault %# is named", (path, message) => expect(() => compileJsonPath(path)).toThrow(message));

test.each([
  ["$.size / 0", "Division by zero"],
  ["$.host * 999999999", "too many steps"],
  [`$${"..$".repeat(12)}`, "too many steps"],
  [`$${".($|$)".repeat(40)}`, "too many steps"],
])("path %# fails when it runs", (path, message) => expect(() => find(path)).toThrow(message));

test.each(["texts[?@ ~ '(a|b){200}c']", "texts[0].`sub(/(a|b){200}c/, x)`"])(
  "a long search is paid for: %s",
  (source) => {
    const find = (length) => compileJsonPath(source).find({ texts: ["a".repeat(length)] });
    expect(find(1000)).toEqual([]);
    expect(() => find(1_000_000)).toThrow("too many steps");
  },
);
