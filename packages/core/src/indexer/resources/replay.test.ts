import { expect, test } from "vitest";
import { applyEvent, changesNothing, encodeState, sameState } from "./replay.ts";

test("changesNothing agrees with applying the event", () => {
  const choices = {
    userId: [undefined, null, "u"],
    projectId: [undefined, "p"],
    startedAt: [undefined, 5, 20],
    endedAt: [undefined, null, 7],
    attributes: [{}, { a: 1 }, { a: "1" }, { a: null, constructor: null }],
  };
  const events = Object.entries(choices)
    .reduce((all, [field, values]) => all.flatMap((it) => values.map((value) => ({ ...it, [field]: value }))), [{}])
    .map((asserted) => ({ at: 10, asserted: encodeState(asserted) }));
  for (const state of events.map((event) => applyEvent(undefined, event))) {
    const unchanging = events.filter((event) => sameState(state, applyEvent(state, event)));
    expect(events.filter((event) => changesNothing(state, event))).toEqual(unchanging);
  }
});
