import { ALL_TIME, DAY, HOUR, MINUTE } from "@orzo/core";
import { listMetrics, listResources } from "@orzo/core/indexer";
import { readMeasures } from "@orzo/core/measures";
import { expect, test } from "vitest";
import { admin, emptySite } from "../../../../packages/core/test/fixtures.ts";
import { vmsDuring } from "./lives.ts";
import { readingsOf } from "./resources.ts";
import { Simulator } from "./simulator.ts";

const ORIGIN = Date.UTC(2026, 0, 1) * 1000;

test("in a month VMs resize and die, loads stay within their CPUs, and counters fall only at a boot", () => {
  const stop = ORIGIN + 30 * DAY;
  const vms = vmsDuring(ORIGIN, { start: ORIGIN, stop });
  expect(new Set(vms.map(({ name }) => name)).size).toBe(vms.length);
  expect(vms.filter(({ sizes }) => sizes.length > 1).length).toBeGreaterThan(5);
  expect(vms.filter(({ endedAt }) => endedAt < stop).length).toBeGreaterThan(5);
  for (const vm of vms) {
    const times = [];
    for (let time = vm.startedAt; time < Math.min(stop, vm.endedAt); time += 7 * MINUTE) times.push(time);
    const readings = readingsOf(vm, times);
    expect(readings.filter(({ load }) => load <= 0 || load > 1)).toEqual([]);
    const falls = readings.filter(({ cpuSeconds }, at) => cpuSeconds < readings[at - 1]?.cpuSeconds);
    expect(falls.length).toBeLessThan(vm.sizes.length);
  }
});

/** Reports up to each stop with a new simulator, as after a restart. */
async function cloudAfter(stops) {
  const site = emptySite();
  site.now = stops.at(-1);
  const core = await site.open();
  for (const [at, stop] of stops.entries()) {
    await new Simulator(core, ORIGIN).report({ start: stops[at - 1] ?? ORIGIN, stop });
  }
  const metrics = await listMetrics(core, admin, { sort: [{ key: "resourceId" }, { key: "name" }] });
  const queries = metrics.map((metric) => ({ metric, method: "mean", granularity: 5 * MINUTE }));
  const resources = await listResources(core, admin, { history: true, sort: [{ key: "id" }] });
  return {
    revisions: resources.map(({ metrics, ...revision }) => revision),
    measures: (await readMeasures(core, admin, queries, ALL_TIME)).map(({ values }) => values.join()),
  };
}

test("a restart fills its gap with what an unbroken run would have stored", async () => {
  const unbroken = await cloudAfter([ORIGIN + 20 * HOUR]);
  expect(unbroken.measures.filter(Boolean).length).toBeGreaterThan(150);
  expect(await cloudAfter([ORIGIN + 3 * HOUR + 1, ORIGIN + 20 * HOUR])).toEqual(unbroken);
}, 60_000);
