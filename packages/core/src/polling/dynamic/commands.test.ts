import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../test/fixtures.ts";
import { BASE, contextWith, traced } from "../../../test/polled-api.ts";
import { compileAttribute } from "./attribute.ts";
import { DynamicPollster } from "./index.ts";
import { scriptOf } from "./shell-text.ts";

const scriptFor = (operation, data) => scriptOf(compileAttribute(`. | ${operation}`).operate, data, operation);

test.each([
  `'printf "[%s]" ' + value`,
  `'printf "[%s]" "' + value + '"'`,
  `"printf '[%s]' '" + value + "'"`,
  `'printf "[%s]" "$(printf %s ' + value + ')"'`,
  `"""printf "[%s]" "$(printf %s '{}')" """.format(value)`,
])("polled text stays one word of text in %s", (operation) => {
  const cwd = scratchFolder();
  const pieces = fc.constantFrom(..." \t\n'\"`\\$(){}[]*?;&|<>#~!é", "a", "$HOME", "$(echo x)", "; echo x");
  const property = fc.property(fc.array(pieces, { maxLength: 8 }), (parts) => {
    const text = `${parts.join("")}.`;
    expect(execFileSync("/bin/sh", ["-c", scriptFor(operation, text)], { cwd, encoding: "utf8" })).toBe(`[${text}]`);
  });
  fc.assert(property, { seed: 6, numRuns: 15 });
});

test("operations may take polled text apart, unless that hides where it went", () => {
  expect(scriptFor("'echo ' + value.split('$')[1]", "a$b")).toBe("echo b");
  expect(scriptFor("'echo ' + list(value)[0]", { "a;b": 1 })).toBe(`orzo_59=';'; echo a"\${orzo_59}"b`);
  expect(() => scriptFor("'echo ' + value.split(' ')[1]", "a ;b")).toThrow("can't be told from its own");
  expect(() => scriptFor("value", "true")).toThrow("polled data would choose the program");
  expect(() => scriptFor("'echo ' + value", "\0")).toThrow("NUL");
});

test.each([
  ["urlparse.unquote(value)", "a%3Bb", "a%2Fb", "a/b"],
  ["urlparse.parse_qs(value)['m'][0]", "m=a+b", "n=1+2&m=a%3D", "a="],
  ["json.loads(value)", '"a\\nb"', '"\\u00e9"', "é"],
])("%s does not decode polled text into the shell's syntax", (decoding, syntax, harmless, decoded) => {
  expect(() => scriptFor(`'echo ' + ${decoding}`, syntax)).toThrow("can't be told from its own");
  expect(scriptFor(`'echo ' + ${decoding}`, harmless)).toBe(`echo ${decoded}`);
});

test("an extra field's command gets the entry as text", async () => {
  const mark = join(scratchFolder(), "mark");
  const id = `x; touch ${mark}`;
  const extra = { name: "echoed", host_command: "'echo ' + sample['id']", response_handlers: ["text"], value: "out" };
  const { samples } = await traced({
    host_command: `echo '[{"id": "${id}", "size": 1}]'`,
    extra_metadata_fields: extra,
  });
  expect([samples[0].resource_metadata, existsSync(mark)]).toEqual([{ echoed: id }, false]);
});

test.each([
  ["echo broken >&2; exit 3", {}, "The command ended with status 3: broken"],
  ["/nonexistent/tool", { response_handlers: ["text"] }, "status 127"],
  ["TOKEN=hidden echo words", {}, "The response of TOKEN=… is not valid JSON"],
  ["yes", {}, "The command wrote more than 1048576 bytes"],
])("%s fails the poll", async (host_command, attributes, message) => {
  expect((await traced({ host_command, ...attributes })).errors).toEqual([expect.stringContaining(message)]);
});

test("a command that takes too long is killed, with all that it started", async () => {
  const file = join(scratchFolder(), "pid");
  const { errors } = await traced({ host_command: `sleep 600 & echo $! > ${file}; wait`, timeout: 1 });
  expect(errors).toEqual(["The command did not end in 1 s"]);
  const stat = `/proc/${readFileSync(file, "utf8").trim()}/stat`;
  await expect.poll(() => !existsSync(stat) || / Z /.test(readFileSync(stat, "utf8"))).toBe(true);
});

test("only a file may hold a command, at any depth", () => {
  const nested = { url_path: "http://api.test", extra_metadata_fields: [{ name: "x", host_command: "true" }] };
  expect(() => new DynamicPollster({ ...BASE, host_command: "true" }, contextWith())).toThrow("only in a file");
  expect(() => new DynamicPollster({ ...BASE, ...nested }, contextWith())).toThrow(
    "extra_metadata_fields.0.host_command",
  );
});
