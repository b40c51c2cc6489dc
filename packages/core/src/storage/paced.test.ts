import { expect, onTestFinished, test, vi } from "vitest";
import { paced } from "./paced.ts";

vi.mock("node:timers/promises", () => ({ setTimeout: (ms) => new Promise((resolve) => setTimeout(resolve, ms)) }));

test("a paced store spaces its operations, and saves none up while idle", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const times = [];
  const note = async () => times.push(performance.now());
  const store = paced({ put: note, read: note, delete: note }, 10);
  await vi.advanceTimersByTimeAsync(5000);
  void Promise.all([store.put("a"), store.read("a"), store.delete("a")]);
  await vi.advanceTimersByTimeAsync(1000);
  expect(times.map((time) => time - times[0])).toEqual([0, 100, 200]);
});
