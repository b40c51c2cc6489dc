import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE, SECOND } from "../../time/duration.ts";
import { completed, draftOf, keepsLess } from "./draft.ts";

test.each([
  ["300", "", "1 day", { granularity: 5 * MINUTE, points: 288 }],
  ["", "8,640", "30d", { granularity: 5 * MINUTE, points: 8640 }],
  [" 1H ", "", "", { granularity: HOUR, points: null }],
  ["0.5", "10", "", { granularity: SECOND / 2, points: 10 }],
  ["1,5h", "10", "", null],
  ["1h", "1.5", "", null],
  ["1h", "", "1m", null],
  ["", "", "1d", null],
])("a row of %j, %j and %j", (granularity, points, timespan, item) => {
  expect(completed({ granularity, points, timespan })).toEqual(item);
});

test("a policy comes through the form unchanged, and only a shorter one keeps less", () => {
  const definition = [
    { granularity: 1500, points: 7_000_001 },
    { granularity: DAY, points: null },
  ];
  const policy = { name: "odd", definition, backWindow: 0, rawRetention: null, aggregationMethods: ["mean"] };
  const draft = draftOf(policy);
  expect(draft.definition.map(completed)).toEqual(definition);
  expect(keepsLess(policy, draft)).toBe(false);
  draft.definition[1].timespan = "100y";
  expect(keepsLess(policy, draft)).toBe(true);
});
