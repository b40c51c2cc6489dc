import { expect, onTestFinished, test, vi } from "vitest";
import { withBudget } from "./budget.ts";

async function forever(budget) {
  for (;;) await budget.pause();
}

test("a query stops when it is out of time", async () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  const query = withBudget(undefined, forever);
  vi.advanceTimersByTime(60_000);
  await expect(query).rejects.toMatchObject({ kind: "too-large", message: expect.stringContaining("over 60 s") });
});

test("a query stops when its caller no longer wants it", async () => {
  const controller = new AbortController();
  const query = withBudget(controller.signal, forever);
  controller.abort(new Error("gone"));
  await expect(query).rejects.toThrow("gone");
});
