import { describe, expect, test } from "vitest";
import { formatNaiveTime } from "../base/index.ts";
import { FILE_LIMITS, readMeasureFile } from "./index.ts";

const ID = "5b7ebe90-4ad2-4c83-ad2c-f6344884ab70";

/** Each measure as "series time value", or else the problems. */
async function read(file, options = {}) {
  const { series, findings } = await readMeasureFile(Buffer.from(file), options);
  if (findings.problems.length > 0)
    return findings.problems.map(({ line, message }) => `${line}: ${message}`).join("\n");
  return series.flatMap(({ named: { id, resource, name }, times, values }) =>
    times.map((time, row) => [id, resource, name, formatNaiveTime(time), `${values[row]}`].filter(Boolean).join(" ")),
  );
}

const column = (heading, other, cells) =>
  [heading, ...cells.map((cell) => (other.startsWith(";") ? `${cell}${other}` : `${other}${cell}`))].join("\n");
const times = async (cells, options) => {
  const result = await read(column("time;value", ";1", cells), options);
  return Array.isArray(result) ? result.map((measure) => measure.slice(0, -2)) : result;
};
const values = async (cells, options) => {
  const result = await read(column("time;value", "2026-01-01;", cells), options);
  return Array.isArray(result) ? result.map((measure) => Number(measure.split(" ")[1])) : result;
};

describe("a table", () => {
  const CLEAN = "timestamp,name,value\n2026-01-15T10:00:00Z,coût €,1.5\n2026-01-15T10:05:00Z,coût €,-2\n";
  const semicolons = CLEAN.replaceAll(",", ";").replace("1.5", "1,5");

  test.each([
    ["as it is", CLEAN],
    ["with a BOM and CRLF", `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`],
    ["with CR", CLEAN.replaceAll("\n", "\r")],
    ["in UTF-16LE", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
    ["in UTF-16BE without a BOM", Buffer.from(CLEAN, "utf16le").swap16()],
    ["in Windows-1252", Buffer.from(CLEAN.replaceAll("€", "\x80"), "latin1")],
    ["with semicolons and decimal commas", semicolons],
    ["with a sep line", `sep=;\n${semicolons}`],
    ["with tabs", CLEAN.replaceAll(",", "\t")],
    ["with other headings", CLEAN.replace("timestamp,name,value", " Time (UTC), METRIC_NAME , Value [EUR]")],
    ["with titles, empty rows and comments", `Costs, by day\nDate,2026-01-20\n,,\n\n${CLEAN},,\n# the end\n`],
    [
      "with every cell in quotes, and empty ones at the end",
      CLEAN.replace(/[^,\n]+/g, '"$&"').replaceAll("\n", ",,\n"),
    ],
    ["joined from two files", CLEAN.replace("1.5\n", "1.5\ntimestamp,name,value\n")],
    [
      "with the date and the time apart",
      "Name,Date,Time,Wert\ncoût €,15/01/2026,10:00,1.5\ncoût €,15/01/2026,10:05 AM,-2",
    ],
    ["with a column of remarks", "time,coût €,Remarks\n2026-01-15 10:00,1.5,checked\n2026-01-15 10:05,-2,"],
    ["with a column for the metric", "When,coût €\n2026-01-15 10:00,1.5\n2026-01-15 10:02,\n2026-01-15 10:05,-2"],
    [
      "as JSON Lines",
      '{"Time": 1768471200, "name": "coût €", "value": "1,5"}\n{"name": "co\\u00fbt €", "ts": 1768471500000, "value": -2}',
    ],
  ])("%s", async (_name, file) => {
    expect(await read(file)).toEqual(["coût € 2026-01-15T10:00:00 1.5", "coût € 2026-01-15T10:05:00 -2"]);
  });

  test("says what it left out", async () => {
    const { findings } = await readMeasureFile(Buffer.from("Power\ntime,value,by\n2026-01-01,N/A,me\n2026-01-02,1,me"));
    expect(findings.notes).toEqual([
      "Skipped 1 line above the table: “Power”",
      "Ignored the column “by”",
      "Skipped 1 empty value, on line 3",
    ]);
  });
});

test.each([
  ["2026-01-15,1", "2026-01-15T00:00:00 1"],
  [`time,${ID.toUpperCase()}\n2026-01-15,1`, `${ID} 2026-01-15T00:00:00 1`],
  [`metric,time,value\n${ID},2026-01-15,1`, `${ID} 2026-01-15T00:00:00 1`],
  ["resource,time,cpu\nvm,2026-01-15,1", "vm cpu 2026-01-15T00:00:00 1"],
  ["Time (Asia/Tokyo),value\n2026-01-15 09:00,1", "2026-01-15T00:00:00 1"],
  ['"timestamp","granularity","value"\n"2026-01-15T01:00:00+01:00",300.0,1.234', "2026-01-15T00:00:00 1.234"],
  [
    '[{"timestamp": "2026-01-15", "value": 1.234}, {"timestamp": "2026-01-16", "value": NaN}]',
    "2026-01-15T00:00:00 1.234",
  ],
  ['// Saved today\n[["2026-01-15", 1], // the only one\n]', "2026-01-15T00:00:00 1"],
  ['[["2026-01-15T00:00:00+00:00", 300.0, 1]]', "2026-01-15T00:00:00 1"],
  ['{"measures": {"aggregated": [["2026-01-15", 300.0, 1]]}}', "2026-01-15T00:00:00 1"],
  [`{"${ID}": [{"timestamp": "2026-01-15", "value": 1}]}`, `${ID} 2026-01-15T00:00:00 1`],
  ['{"vm": {"cpu": [{"timestamp": "2026-01-15", "value": 1}]}}', "vm cpu 2026-01-15T00:00:00 1"],
  [
    '{"vm": {"cpu": {"measures": [{"timestamp": "2026-01-15", "value": 1}], "unit": "s"}}}',
    "vm cpu 2026-01-15T00:00:00 1",
  ],
])("the shape %j", async (file, measure) => expect(await read(file)).toEqual([measure]));

test.each([
  "2026-01-15T14:30:00Z",
  "2026-01-15 20:00+05:30",
  "2026-01-15 09:30:00,000 -0500",
  "2026-01-15T15:30:00+01:00[Europe/Paris]",
  "2026-01-15 14:30:00 UTC",
  "20260115T143000Z",
  "20260115143000",
  "2026/1/15 14:30",
  "15.01.2026 14:30",
  "1/15/26 2:30 PM",
  "15-Jan-26 2:30:00 p.m.",
  "January 15th, 2026 at 2:30pm",
  "Thu, 15 Jan 2026 14:30:00 GMT",
  "Thu Jan 15 14:30:00 2026",
  "15. Januar 2026 14:30",
  "1768487400",
  "1768487400000",
  "1768487400000000999",
  "46037,60417",
])("the time %s", async (cell) => expect(await times([cell])).toEqual(["2026-01-15T14:30:00"]));

test("times keep their microseconds, and midnight is 12 AM", async () => {
  expect(await times(["1768487400.000001", "Jan 15 2026 12:00:00.25 AM"])).toEqual([
    "2026-01-15T14:30:00.000001",
    "2026-01-15T00:00:00.250000",
  ]);
});

test("a later row or an option decides the order of dates", async () => {
  expect(await times(["03/04/2026", "13/04/2026"])).toEqual(["2026-04-03T00:00:00", "2026-04-13T00:00:00"]);
  expect(await times(["03/04/2026"], { dateOrder: "mdy" })).toEqual(["2026-03-04T00:00:00"]);
  expect(await times(["04/04/2026", "03/04/2026", "05/04/2026"])).toBe(
    "3: “03/04/2026” could be 3 Apr 2026 or 4 Mar 2026, and no other row decides",
  );
  expect(await times(["13/04/2026", "04/14/2026"])).toBe(
    "3: “04/14/2026” has the month first, but “13/04/2026” on line 2 has the day first",
  );
});

test("an hour that the clocks repeat needs a choice, and one that they skip is refused", async () => {
  const [timeZone, twice] = ["Europe/Paris", ["2025-10-26 02:00", "2025-10-26 02:30", "2025-10-26 02:00"]];
  const clocks = async (repeatedHour) => (await times(twice, { timeZone, repeatedHour })).map((it) => it.slice(11, 16));
  expect(await times(twice, { timeZone })).toMatch(/^2: .* comes twice in Europe\/Paris[^\n]*$/);
  expect(await clocks("in-order")).toEqual(["00:00", "00:30", "01:00"]);
  expect(await clocks("second")).toEqual(["01:00", "01:30", "01:00"]);
  expect(await times(["2025-03-30 02:30"], { timeZone })).toMatch(/^2: .* the clocks skip it/);
});

test.each([
  [
    ["1,234", "0,5", "1.234,5", "1 234,5", "−2,5E+03"],
    [1.234, 0.5, 1234.5, 1234.5, -2500],
  ],
  [
    ["1,234", "1,234,567.25", "1'000", "12,34,567", ".5"],
    [1234, 1234567.25, 1000, 1234567, 0.5],
  ],
  [
    ["1.234", "0.125"],
    [1.234, 0.125],
  ],
])("the values %j", async (cells, expected) => expect(await values(cells)).toEqual(expected));

test.each([
  ["time;value\n2026-01-01;1,234", "2: “1,234” could be 1234 or 1.234, and no other row decides"],
  ["time;value\n2026-01-01;1.234", "2: “1.234” could be 1.234 or 1234"],
  ['time,value\n2026-01-01,"1,234"', "2: “1,234” could be"],
  [
    "time;value\n2026-01-01;1.5\n2026-01-02;1,5",
    "3: “1,5” has a decimal comma, but “1.5” on line 2 has a decimal point",
  ],
  ["time,value\n2026-01-01,1,5", "2: The row has 3 cells, but there are 2 headings"],
  ["2026-01-01,1,5", "1: The row has 3 cells"],
  ["time,a,b\n2026-01-01,1,12%", "2: “12%” is not a number, under “b”"],
  ["time,value\n2026-01-01,1e999", "2: The value is infinite"],
  ["time,value\n2026-02-30,1", "2: “2026-02-30” is not a time"],
  ["yesterday,1\n2026-01-01,1", "1: “yesterday” is not a time"],
  ["time,value\n15/01/26,1", "could be 15 Jan 2026 or 26 Jan 2015"],
  ["time,value\n1969-12-31,1", "2: “1969-12-31” is not between the years 1970 and 2255"],
  ["time,value\n1.76849E+09,1", "a spreadsheet has rounded it"],
  ["time,value\n2026-01-01 10:00 CST,1", "2: “CST” is no offset from UTC"],
  ["date,time,value\n2026-01-01,,1", "2: The row has no time"],
  ["time,value\n2026011514,1", "could be seconds since 1970, or a date and an hour"],
  ["time,value\n12,1", "its size does not tell what it counts"],
  ['time,value,note\n2026-01-01,1,"a\nb"\nTotal,1', "4: “Total” is not a time"],
  ['time,value\n2026-01-01,"1\n2026-01-02,2', "2: A quote opens a cell"],
  ["time,value,Value\n2026-01-01,1,2", "1: The columns “value” and “Value” mean the same"],
  ["time,granularity,value\n2026-01-01,3600,1\n2026-01-01,300,1", "3: The file has 2 granularities"],
  ["time,value\n", "The file has no measures"],
  ["hello", "Found no table"],
  [" \n", "The file is empty"],
  ["PK\x03\x04", "save the sheet as CSV"],
  [
    '[\n{"timestamp": "2026-01-01", "value": 1},\n{"timestamp": "2026-01-02", "value": true}]',
    "3: “true” is not a number",
  ],
  ['[\n{"timestamp": "2026-01-01", "value": 1}', "2: Expected a comma or ] in the JSON, but found the end of the file"],
  ["[".repeat(1000), "levels of nesting"],
])("refuses, case %$", async (file, problem) => expect(await read(file)).toContain(problem));

test("reading stops at the limits", async () => {
  const { findings } = await readMeasureFile(Buffer.from(`time,value\n${"x,1\n".repeat(1000)}`));
  expect(findings.problems).toHaveLength(FILE_LIMITS.problems);
  const rows = Array.from({ length: FILE_LIMITS.metrics + 1 }, (_, at) => `2026-01-01,m${at},1\n`);
  expect(await read(`time,name,value\n${rows.join("")}`)).toBe("10002: The file has over 10,000 metrics; split it");
});

test("a zone in the heading that can't be applied is asked for, where a time needs it", async () => {
  const file = (remark, time = "2026-01-15 10:00") => `Time (${remark}),value\n${time},1`;
  for (const remark of ["CET", "PST", "UTC+1", "GMT-05:00", "+01:00", "local", "Local time"]) {
    expect(await read(file(remark)), remark).toMatch(/heading says .*which time zone/);
  }
  expect(await read('[{"time (Asia/Tokyo)": "2026-01-15 10:00", "value": 1}]')).toMatch(/heading says “Asia\/Tokyo”/);
  expect(await read(file("CET"), { timeZone: "Europe/Paris" })).toEqual(["2026-01-15T09:00:00 1"]);
  expect(await read(file("CET", "2026-01-15T10:00+01:00"))).toEqual(["2026-01-15T09:00:00 1"]);
  for (const remark of ["UTC", "GMT", "UTC+00:00", "ISO-8601", "yyyy/mm/dd"]) {
    expect(await read(file(remark)), remark).toEqual(["2026-01-15T10:00:00 1"]);
  }
});

test("a series whose unit changes is refused", async () => {
  const file = (...units) => `time,value,unit\n${units.map((unit, at) => `2026-01-1${at},1,${unit}`).join("\n")}`;
  expect(await read(file("", "MB", "GB", "GB"))).toBe(
    "4: The unit is “GB”, but earlier rows of this series are in “MB”; values are not converted",
  );
  expect(await read(file("MB", "", "MB"))).toHaveLength(3);
});

test("lists under a wrapper keep their names", async () => {
  expect(await read('{"data": {"cpu": [["2026-01-15", 1]], "ram": [["2026-01-16", 2]]}}')).toEqual([
    "cpu 2026-01-15T00:00:00 1",
    "ram 2026-01-16T00:00:00 2",
  ]);
});

test("a repeated hour is in order for each series by itself, and an empty value has its place", async () => {
  const options = { timeZone: "Europe/Paris", repeatedHour: "in-order" };
  const time = "2025-10-26 02:00";
  expect(await read(`time,resource,cpu,ram\n${time},a,1,\n${time},b,2,\n${time},a,3,`, options)).toEqual([
    "a cpu 2025-10-26T00:00:00 1",
    "a cpu 2025-10-26T01:00:00 3",
    "b cpu 2025-10-26T00:00:00 2",
  ]);
  expect(await read(`time,value\n${time},NaN\n${time},2`, options)).toEqual(["2025-10-26T01:00:00 2"]);
});
