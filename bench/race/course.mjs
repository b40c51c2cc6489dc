// What each server is put through, in order. Every answer is checked.
import { setTimeout as sleep } from "node:timers/promises";
import { chunks, fourAtOnce, median, range, sum } from "../lib/lists.mjs";
import { expectClose, medianMs, othersCpuSeconds, seconds, until } from "../lib/timing.mjs";
import { DAY, METERS, MONTH, ROUNDS } from "./cloud.mjs";

export const LABELS = {
  poll: "Poll until readable, measures/s",
  backfill: "Backfill until settled, measures/s",
  month: "Read a month of one metric, ms",
  bill: "Bill a day by project, ms",
  bytes: "Data folder once stopped, bytes a measure",
  create: "Create VMs with their metrics, a second",
  cpu: "Poll until settled, µs of CPU a measure",
};

/** Waits until a poll shows in eight metrics from all over the cloud. */
const readable = ({ vms }, api, step) =>
  Promise.all(
    range(1, 9).map(async (meter) => {
      const vm = vms[Math.floor((meter * vms.length) / 8) - 1];
      let pause = 1;
      await until(async () => {
        if (await api.has(vm, meter, step)) return true;
        pause = Math.min(pause * 2, 500);
        await sleep(pause);
      }, 0);
    }),
  );

const bodiesOf = ({ vms }, api, vmsEach, steps) =>
  chunks(vms, vmsEach).map((group) => Buffer.from(api.encode(group, steps)));

async function create({ vms }, api) {
  await api.prepare();
  return { create: vms.length / (await seconds(() => fourAtOnce(vms, api.create))) };
}

async function backfill(cloud, api) {
  const bodies = bodiesOf(cloud, api, 5, range(0, DAY));
  const took = await seconds(async () => {
    await fourAtOnce(bodies, api.send);
    await readable(cloud, api, DAY - 1);
    await until(api.settled, 100);
  });
  return { backfill: (cloud.vms.length * METERS.length * DAY) / took };
}

async function poll(cloud, api) {
  const polls = range(DAY, DAY + ROUNDS).map((step) => bodiesOf(cloud, api, 50, [step]));
  const measures = cloud.vms.length * METERS.length;
  const cpuBefore = othersCpuSeconds();
  const times = [];
  for (const [round, bodies] of polls.entries()) {
    times.push(await seconds(() => fourAtOnce(bodies, api.send).then(() => readable(cloud, api, DAY + round))));
  }
  await until(api.settled, 250);
  return { poll: measures / median(times), cpu: ((othersCpuSeconds() - cpuBefore) * 1e6) / (measures * ROUNDS) };
}

/** `runs` says which queries to time, and how often. Each run asks for a slightly different range. */
export async function timeQueries({ month, bill }, api, runs = { month: 21, bill: 5 }) {
  const checkMonth = (answer, skip) =>
    expectClose("the month", sum(api.monthValues(answer)), sum(month.subarray(skip)));
  const checkBill = (answer) => expectClose("the bill", sum(api.billValues(answer)), bill);
  return {
    ...(runs.month && { month: await medianMs(runs.month, api.readMonth, checkMonth) }),
    ...(runs.bill && { bill: await medianMs(runs.bill, api.bill, checkBill) }),
  };
}

/** Gives the figures of `LABELS`, but for `bytes`. The server must be empty. */
export async function runCourse(cloud, api) {
  const figures = {
    ...(api.prepare && (await create(cloud, api))),
    ...(await backfill(cloud, api)),
    ...(await poll(cloud, api)),
  };
  await api.sendMonth();
  await until(api.settled, 250);
  await until(async () => api.monthValues(JSON.parse(await api.readMonth(0))).length === MONTH, 250);
  return { ...figures, ...(await timeQueries(cloud, api)) };
}

export const measuresIn = ({ vms }) => vms.length * METERS.length * (DAY + ROUNDS) + MONTH;
