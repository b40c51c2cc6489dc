import { expect, test } from "vitest";
import { csvLine } from "./index.ts";

test("text is quoted, and numbers keep their sign and digits", () => {
  expect(csvLine(['a,"b"\nc', -0.1 - 0.2, null, "<b>"])).toBe('"a,""b""\nc",-0.30000000000000004,,"<b>"\r\n');
});

test.each(["=1+1", "+1", "-1", "@SUM(A1)", "\t1", "\r1", "  =1", "＝1"])("%j stays text in a spreadsheet", (text) => {
  expect(csvLine([text])).toBe(`"'${text}"\r\n`);
});
