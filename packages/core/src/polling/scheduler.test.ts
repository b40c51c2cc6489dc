import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Flow, SECOND, systemClock } from "../base/index.ts";
import { Scheduler } from "./scheduler.ts";

beforeEach(() => vi.useFakeTimers({ now: 3000 }));
afterEach(() => vi.useRealTimers());

const healthy = { name: "healthy", poll: async ({ clock }) => [{ timestamp: clock() }] };
const silent = () => ({ name: "silent", poll: vi.fn(() => new Promise(() => {})) });

function start(pollsters, deliver = async () => {}) {
  const core = { flow: new Flow(systemClock), clock: systemClock, log: { info: vi.fn(), warn: vi.fn() } };
  const seconds = [];
  const scheduler = new Scheduler(core, {
    pollsters,
    interval: 10 * SECOND,
    async deliver(samples) {
      await deliver();
      seconds.push(...samples.map((sample) => Math.floor(sample.timestamp / SECOND)));
    },
  });
  scheduler.start();
  const refusals = (name) => [...core.flow.stage(`pollster ${name}`).refusals.values()];
  return { scheduler, core, seconds, refusals };
}

test("polls at start, then on each multiple of the interval", async () => {
  const { seconds, core } = start([healthy]);
  await vi.advanceTimersByTimeAsync(30_000);
  expect(seconds).toEqual([3, 10, 20, 30]);
  expect(core.flow.counts()).toEqual([{ stage: "pollster healthy", received: 4, passed: 4, refused: [] }]);
});

test("pollsters that throw or never answer are counted, and delay no other", async () => {
  const stuck = silent();
  const broken = {
    name: "broken",
    poll() {
      throw new Error("no such device");
    },
  };
  const { seconds, refusals, core } = start([stuck, broken, healthy]);
  await vi.advanceTimersByTimeAsync(30_000);

  expect(seconds).toEqual([3, 10, 20, 30]);
  expect(refusals("broken")).toMatchObject([{ reason: "poll failed", count: 4, example: "no such device" }]);
  expect(refusals("silent")).toMatchObject([
    { reason: "poll timed out", count: 1, example: "No answer in 10 s" },
    { reason: "an earlier poll has not ended", count: 2 },
  ]);
  expect(stuck.poll).toHaveBeenCalledTimes(1);
  expect(core.log.warn).toHaveBeenCalledTimes(2);
});

test("samples don't pile up behind a store that hangs, and the polls that it costs are counted", async () => {
  const deliver = vi.fn(() => new Promise(() => {}));
  const { refusals } = start([healthy], deliver);
  await vi.advanceTimersByTimeAsync(60_000);
  expect(deliver).toHaveBeenCalledTimes(6);
  expect(refusals("healthy")).toMatchObject([{ reason: "earlier samples are still undelivered", count: 1 }]);
});

test("stopping abandons polls, but delivers what was taken", async () => {
  const { scheduler, seconds } = start([silent(), healthy], () => new Promise((done) => setTimeout(done, 1000)));
  await vi.advanceTimersByTimeAsync(10);
  const stopped = scheduler.stop().then(() => [...seconds]);
  await vi.advanceTimersByTimeAsync(60_000);
  expect(await stopped).toEqual([3]);
  expect(seconds).toEqual([3]);
});
