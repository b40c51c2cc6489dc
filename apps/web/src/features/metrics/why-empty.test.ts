import { expect, test } from "vitest";
import { HOUR, MINUTE } from "../../time/duration.ts";
import { whyEmpty } from "./why-empty.ts";

const span = { start: 10 * HOUR, stop: 11 * HOUR };
const explain = (facts) =>
  whyEmpty(
    { newestAt: null, expiredBefore: null, granularity: MINUTE, method: "std", damagedObjects: [], ...facts },
    span,
    "utc",
  );

test.each([
  [{}, "No measures yet"],
  [{ damagedObjects: ["a"] }, "Nothing could be read"],
  [{ newestAt: 10.5 * HOUR }, "Too few measures for this method"],
  [{ newestAt: 20 * HOUR, expiredBefore: 19 * HOUR }, "This range is past retention"],
  [{ newestAt: 20 * HOUR, expiredBefore: 10.5 * HOUR }, "No measures in this range"],
])("%j: %s", (facts, title) => expect(explain(facts).title).toBe(title));

test("offers a range that holds the newest measure", () => {
  expect(explain({ newestAt: 2 * HOUR })).toMatchObject({
    detail: "The newest is from 1970-01-01 02:00 UTC.",
    newest: { start: 66 * MINUTE, stop: 126 * MINUTE },
  });
});
