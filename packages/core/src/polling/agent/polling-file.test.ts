import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratchFolder } from "../../../test/fixtures.ts";
import { SECOND } from "../../base/index.ts";
import { PollingFile, parsePollingFile } from "./polling-file.ts";

const withSource = (...lines) => `sources:\n  - name: s\n${lines.map((line) => `    ${line}\n`).join("")}`;
const every = (seconds) => withSource(`interval: ${seconds}`, "meters: ['*']");

test.each([
  [["*"], "cpu disk.io disk.size"],
  [["cpu", "disk.?o"], "cpu disk.io"],
  [["!disk.*"], "cpu"],
  [["*", "!disk.[i]o"], "cpu disk.size"],
  [["*.size", "!cpu"], "disk.size"],
])("the meters %j take %s", (meters, taken) => {
  const [{ takes }] = parsePollingFile(withSource("interval: '60'", `meters: ${JSON.stringify(meters)}`), "f");
  expect(["cpu", "disk.io", "disk.size"].filter(takes).join(" ")).toBe(taken);
});

test.each([
  [withSource("interval: 1", "meters: [cpu, '!ram']"), "line 4: sources.0.meters: Both included and excluded meters"],
  [
    withSource("interval: 1", "meters: ['*', cpu]"),
    "line 4: sources.0.meters: Included meters specified with wildcard",
  ],
  [withSource("interval: 1", "meters: []"), "line 4: sources.0.meters: No meters specified"],
  [withSource("interval: 1", "meters:", "  - !cpu"), "line 5: sources.0.meters.0: must not be empty"],
  [withSource("meters: [cpu]"), "line 2: sources.0.interval: must be a whole number of seconds"],
  [every("5m"), "line 3: sources.0.interval: must be a whole number of seconds"],
  [every(0), "line 3: sources.0.interval: must be a whole number of seconds"],
  [`${every(1)}    resources: snmp://a`, "line 5: sources.0.resources: must be a list"],
  ["meters: [cpu]", "line 1: sources: must be a list"],
  ["# nothing", "The file is empty"],
])("refuses a bad file, case %#", (text, message) => {
  expect(() => parsePollingFile(text, "polling.yaml")).toThrow(message);
});

test("the file is followed as it changes, and an older pipeline stands in for it", () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const folder = scratchFolder();
  const [polling, pipeline] = [join(folder, "polling.yaml"), join(folder, "pipeline.yaml")];
  const file = new PollingFile({ polling, pipeline }, { error() {} });
  file.watch(() => {});
  const after = (path, content) => {
    if (content) writeFileSync(path, content);
    else rmSync(path);
    vi.advanceTimersByTime(2000);
    const { sources, errors } = file.current();
    return [sources?.map(({ interval }) => interval / SECOND), ...errors.map(({ message }) => message)];
  };

  expect(after(pipeline, `${withSource("meters: ['*']")}sinks: []`)).toEqual([undefined]);
  expect(after(pipeline, `${every(60)}  - {name: t, meters: [cpu]}\nsinks: []`)).toEqual([[60, 600]]);
  expect(after(polling, Buffer.from(`\ufeff${every(300).replaceAll("\n", "\r\n")}`, "utf16le"))).toEqual([[300]]);
  expect(after(polling, "sources: [")).toEqual([[300], expect.stringContaining("polling.yaml, line 1")]);
  expect(after(polling, null)).toEqual([[60, 600]]);
  expect(new PollingFile({ polling, required: true }, {}).current().errors[0].message).toContain("no such file");
});
