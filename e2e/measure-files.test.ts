import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runOrzo } from "./support/orzo.ts";
import { orzoForTest, scratchFolder } from "./support/vitest.ts";

test("orzo measures imports a spreadsheet's file once its questions are answered, and reads its own export", async () => {
  const orzo = await orzoForTest({ settings: { "polling.enabled": false } });
  const { body } = await orzo.request("POST", "/v1/resource/generic", {
    id: "rack",
    metrics: { énergie: {}, copy: {} },
  });
  const cwd = scratchFolder();
  const env = { ORZO_URL: orzo.url, ORZO_USER: "admin", ORZO_PASSWORD: orzo.password };
  const measures = (words, under?) => runOrzo(["measures", ...words.split(" ")], { env, cwd, under });
  const sheet = "Relevé\r\n\r\nDate;énergie\r\n03/04/2024 10:00;1.234,5\r\n03/04/2024 10:05;0,1\r\n";
  writeFileSync(join(cwd, "sheet.csv"), sheet, "latin1");

  expect(await measures("import sheet.csv -r rack")).toMatchObject({
    code: 1,
    stdout: "",
    stderr:
      expect.stringContaining(`sheet.csv, line 4: “03/04/2024 10:00” could be 3 Apr 2024 or 4 Mar 2024, and no other row decides. Choose:
    --date-order dmy  (3 Apr 2024)
    --date-order mdy  (4 Mar 2024)
orzo: Nothing was stored: 1 problem.`),
  });
  const stored = await measures("import sheet.csv -r rack --date-order dmy --time-zone Europe/Paris");
  expect(stored.stdout).toBe(`File:     CSV, windows-1252, semicolons between cells, decimal comma, 2 rows
Columns:  Date (time), énergie (series)
Times:    day first, in Europe/Paris
Note:     Skipped 1 line above the table: “Relevé”
Stored 2 measures in 1 metric, from 2024-04-03T08:00:00+00:00 to 2024-04-03T08:05:00+00:00.
`);

  await measures("export -r rack -m énergie -o out.json");
  const exported = JSON.parse(readFileSync(join(cwd, "out.json"), "utf8"));
  expect(exported.map(({ value }) => value)).toEqual([1234.5, 0.1]);
  const piped = await measures("import - -r rack -m copy --json", ["sh", "-c", 'exec "$@" < out.json', "sh"]);
  expect(JSON.parse(piped.stdout)).toMatchObject({ stored: true, measures: 2 });
  const copy = await orzo.request("GET", `/v1/measures/export?metric=${body.metrics.copy}&format=json`);
  expect(copy.body).toEqual(exported.map((row) => ({ ...row, metric_id: body.metrics.copy, name: "copy" })));

  const mistyped = await orzo.request("POST", "/v1/measures/import?dryrun=true", exported);
  expect(mistyped).toMatchObject({ status: 400, body: { description: { detail: "dryrun" } } });
});
