import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { median } from "./lists.mjs";

export async function seconds(work) {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}

/** `ask` gives a reply's text. Parsing and checking it are not timed. */
export async function medianMs(runs, ask, check) {
  const times = [];
  for (let run = 0; run < runs; run++) {
    const began = performance.now();
    const text = await ask(run);
    times.push(performance.now() - began);
    check(JSON.parse(text), run);
  }
  return median(times);
}

export function expectClose(what, got, wanted) {
  if (Math.abs(got - wanted) <= Math.abs(wanted) * 1e-9) return;
  throw new Error(`Wrong answer for ${what}: ${got}, not ${wanted}`);
}

export async function until(holds, pauseMs) {
  const deadline = Date.now() + 900_000;
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error("Gave up after 15 minutes");
    await sleep(pauseMs);
  }
}

/** The whole machine's CPU seconds less this process's, so that databases count. */
export function othersCpuSeconds() {
  const [user, nice, system, , , irq, soft] = readFileSync("/proc/stat", "utf8").split(/\s+/).slice(1).map(Number);
  const own = process.cpuUsage();
  return (user + nice + system + irq + soft) / 100 - (own.user + own.system) / 1e6;
}

/** The results of `work`, called one time after another. */
export async function repeated(times, work) {
  const results = [];
  for (let run = 0; run < times; run++) results.push(await work(run));
  return results;
}
