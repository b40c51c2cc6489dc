import { expect, test } from "vitest";
import { spansOf } from "./states.ts";

const history = [
  { changedAt: 70, detail: { enabled: true } },
  { changedAt: 60, detail: { enabled: false } },
  { changedAt: 50, detail: { name: "renamed" } },
  { changedAt: 40, detail: { state: "alarm", transition_reason: "Too hot" } },
  { changedAt: 20, detail: { state: "ok" } },
  { changedAt: 10, detail: { state: "insufficient data", enabled: true } },
];

const during = (start, stop) => spansOf(history, { start, stop }).map((it) => `${it.start}-${it.stop} ${it.state}`);

test("a history gives an alarm's states from its creation on, and the time for which it was disabled", () => {
  expect(during(0, 80)).toEqual([
    "10-20 insufficient data",
    "20-40 ok",
    "40-60 alarm",
    "60-70 disabled",
    "70-80 alarm",
  ]);
});

test("states are cut to the span", () => {
  expect(during(30, 45)).toEqual(["30-40 ok", "40-45 alarm"]);
  expect(during(0, 5)).toEqual([]);
});
