import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratchFolder } from "../../../test/fixtures.ts";
import { contextWith } from "../../../test/polled-api.ts";
import { DefinitionFolders, loadDefinitions } from "./index.ts";

/** Five lines, then those of `more`, which win. */
const definition = (name, ...more) =>
  [`- name: ${name}`, "sample_type: gauge", "unit: B", "value_attribute: size", "url_path: http://api.test", ...more]
    .join("\n  ")
    .concat("\n");

test.each([
  ["sample_type: counter", "line 6: sample_type: must be gauge, delta or cumulative"],
  ["unit:", "line 6: unit: is required"],
  ["name: a b", "line 6: name: must be words joined by dots"],
  ["name: a.{kind}", "line 4: value_attribute: must look like [list].value"],
  ["value_attribute: '[a].b'", "line 6: value_attribute: needs a name that ends in a {placeholder}"],
  ["value_attribute: size | 3", 'line 6: value_attribute: in the operation "3": it must use the variable value'],
  ["user_id_attribute: a | open(value)", /line 6: user_id_attribute: .*open.* at position 1/],
  ["metadata_fields:\n  - a\n  - b | value[", /line 8: metadata_fields.1: .*SyntaxError/],
  ["url_path: v1/items", "line 6: url_path: must start with http:// or https:// unless there is an endpoint_type"],
  ["module: awsauth", "line 1: authentication_object: is required with module"],
  ["module: os\n  authentication_object: system", "line 6: module: there is no system in os, only S3Auth in awsauth"],
  [
    "module: awsauth\n  authentication_object: S3Auth\n  authentication_parameters: hidden",
    "line 8: authentication_parameters: S3Auth takes access key, secret key, host (optional), but was given 1",
  ],
  ["timeout: soon", "line 6: timeout: must be a number of seconds"],
  ["per_project: yes", "line 6: per_project: needs {project_id}"],
  [
    "extra_metadata_fields:\n  - name: x\n    url_path: \"'/a/' + sample['id'\"",
    /line 8: extra_metadata_fields.0.url_path: SyntaxError/,
  ],
  ["extra_metadata_fields: &self\n  - name: x\n    extra_metadata_fields: *self", "line 1: A definition may hold"],
])("%j is refused at its line, and the next definition loads", (line, message) => {
  const { definitions, errors } = loadDefinitions(definition("a", line) + definition("b"), "f.yaml", contextWith());
  expect(errors).toEqual([expect.stringMatching(/^f.yaml, line/)]);
  expect(errors[0]).toMatch(message);
  expect(definitions.map(({ pollster }) => pollster.name)).toEqual(["b"]);
});

test("choices may have capitals, and seconds may be in quotes", () => {
  const text = definition("a", "sample_type: Delta", "response_handlers: [XML]", 'timeout: "20"');
  const [{ pollster }] = loadDefinitions(text, "f.yaml", contextWith()).definitions;
  expect(pollster.definition).toMatchObject({ sample_type: "delta", response_handlers: ["xml"], timeout: 20 });
});

test("an unknown attribute is ignored, as in Ceilometer, with a warning", () => {
  const { definitions, warnings } = loadDefinitions(definition("a", "metadata_field: [x]"), "f.yaml", contextWith());
  expect([definitions.length, warnings]).toEqual([
    1,
    ["f.yaml, line 6: metadata_field is not an attribute, and is ignored"],
  ]);
});

test("a folder is loaded again, and what breaks keeps its last good version", () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const folder = scratchFolder();
  const [first, second] = ["1.yaml", "2.yaml"].map((name) => join(folder, name));
  writeFileSync(first, definition("a") + definition("b"));
  const folders = new DefinitionFolders([folder, join(folder, "absent")], contextWith(), { warn() {}, error() {} });
  const onChange = vi.fn();
  folders.watch(onChange);
  const after = (path, text) => {
    text === null ? rmSync(path) : writeFileSync(path, text);
    vi.advanceTimersByTime(2000);
    const { pollsters, errors } = folders.current();
    const units = pollsters.map(({ pollster }) => `${pollster.name} ${pollster.definition.unit}`);
    return [units.sort().join(), ...errors.map(({ message }) => message.replaceAll(`${folder}/`, ""))];
  };
  const a = folders.current().pollsters[0].pollster;

  expect(after(first, definition("a") + definition("b", "unit: kB"))).toEqual(["a B,b kB"]);
  expect(folders.current().pollsters[0].pollster).toBe(a);
  expect(after(first, definition("a", "unit: MB") + definition("b", "unit: []"))).toEqual([
    "a MB,b kB",
    "1.yaml, line 12: unit: must be text",
  ]);
  expect(after(first, "- name: [")).toEqual(["a MB,b kB", expect.stringContaining("1.yaml, line 1")]);
  expect(after(first, definition("a") + definition("b b"))).toEqual([
    "a B,b kB",
    expect.stringContaining("line 6: name"),
  ]);
  expect(after(first, definition("a"))).toEqual(["a B"]);
  expect(after(second, definition("a", "unit: GB") + definition("a", "unit: TB", "namespaces: compute"))).toEqual([
    "a B,a TB",
    "2.yaml, line 1: a is already defined in 1.yaml, line 1: this one is ignored",
  ]);
  expect(after(first, null)).toEqual(["a GB,a TB"]);
  expect(onChange).toHaveBeenCalledTimes(7);
});
