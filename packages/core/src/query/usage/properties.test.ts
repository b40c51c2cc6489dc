// Random clouds, in whole minutes so that a model can go through them one minute at a time.
import { expect, test } from "vitest";
import { metricdOn, seededRandom, settle, write } from "../../../test/measures.ts";
import { HOURLY, minute, usageSite } from "../../../test/usage.ts";
import { DAY, HOUR, MINUTE, sumOf } from "../../index.ts";

const SEEDS = Array.from({ length: Number(process.env.ORZO_TEST_MODEL_SEEDS ?? 4) }, (_, seed) => seed + 1);
const NAMES = { gauge: "vcpus", cumulative: "cpu", delta: "bandwidth" };
const METRICS = Object.values(NAMES).map((name) => ({ name }));
const CARRY = 60;
/** Three days are rolled up, and the fourth stays raw. */
const END = 4 * 1440;

const POLICIES = [
  HOURLY,
  [{ granularity: 5 * MINUTE, points: 1100 }, ...HOURLY],
  [
    { granularity: 7 * MINUTE, points: 1000 },
    { granularity: 25 * MINUTE, points: 10_000 },
  ],
  [
    { granularity: HOUR, points: 100 },
    { granularity: DAY, points: 100 },
  ],
];

const repeat = (count, make) => Array.from({ length: count }, (_, n) => make(n));

/** Lives and revisions begin at multiples of `grain` minutes. */
function randomCloud({ below, pick }, grain = 1) {
  const timeIn = (from, to) => from + below((to - from) / grain) * grain;
  return repeat(4, (n) => {
    const [start, stop] = [timeIn(120, 2400), timeIn(2520, END - 120)];
    const changes = [...new Set([start, ...repeat(below(4), () => timeIn(start, stop + 60))])].sort((a, b) => a - b);
    const events = changes.map((at) => ({ at, projectId: pick(["red", "blue"]), flavor: pick(["s", "m", "l"]) }));
    const pointsOf = (next) => {
      const points = [];
      for (let at = start - below(110); at < stop + 110; at += below(30) === 0 ? 61 + below(900) : 1 + below(20)) {
        points.push([at, next(points.at(-1)?.[1] ?? 0)]);
      }
      return points;
    };
    const cumulative = pointsOf((last) => (below(40) === 0 ? 0 : last) + below(1000) / 10);
    const points = { gauge: pointsOf(() => below(1000) / 10), cumulative, delta: pointsOf(() => below(1000) / 10) };
    return { name: `vm-${n}`, start, stop, events, points };
  });
}

/** With `random`, events and points arrive shuffled, some of them twice, while metricd runs. */
async function siteWith(cloud, definition, random) {
  const site = await usageSite({ definition });
  const shuffled = (items) =>
    random
      ? items
          .map((item) => [random.next(), item])
          .sort(([a], [b]) => a - b)
          .map(([, item]) => item)
      : items;
  const metricd = metricdOn(site.core);
  const metrics = [];
  for (const { name, stop, events, points } of shuffled(cloud)) {
    let id = "";
    for (const { at, ...state } of shuffled([...events, { at: END, endedAt: minute(stop) }]))
      id = await site.tell(name, at, state);
    for (const kind in NAMES) {
      const metric = await site.meter(id, NAMES[kind], []);
      const timed = shuffled(points[kind]).map(([at, value]) => [minute(at), value]);
      for (const batch of random ? [timed.slice(0, 60), timed.slice(50)] : [timed])
        await write(site.core, metric, batch);
      metrics.push(metric);
    }
    if (random?.below(2)) await settle(site.site, metricd);
  }
  const ask = async (from, to, more) => (await site.report("", from, to, { metrics: METRICS, ...more })).metrics;
  return { ask, rollUp: () => site.rollUp(metrics) };
}

/** What the minute from `at` on used, and whether it has data. */
function modelMinute(kind, points, at) {
  const next = points.findIndex(([time]) => time > at);
  const [before, after] = [points[(next < 0 ? points.length : next) - 1], points[next]];
  if (!before) return [0, false];
  const stands = at - before[0] < CARRY;
  if (kind === "gauge") return [stands ? before[1] / 60 : 0, stands];
  if (kind === "delta") return [before[0] === at ? before[1] : 0, stands];
  if (!after) return [0, false];
  const length = after[0] - before[0];
  return [(after[1] < before[1] ? after[1] : after[1] - before[1]) / length, length <= CARRY];
}

function model(cloud, from, to) {
  const sums = {};
  for (const [kind, name] of Object.entries(NAMES)) {
    for (const { start, stop, events, points } of cloud) {
      const valid = points[kind].filter(([at]) => at >= start - CARRY && at < stop + CARRY);
      for (let at = start - CARRY; at < stop + CARRY; at++) {
        const nearest = Math.min(Math.max(at, start), stop - 1);
        if (nearest < from || nearest >= to || (kind === "gauge" && nearest !== at)) continue;
        const { projectId, flavor } = events.findLast((event) => event.at <= nearest);
        const [value, covered] = modelMinute(kind, valid, at);
        const key = `${name} ${projectId},${flavor}`;
        sums[key] ??= { value: 0, covered: 0, missing: 0 };
        sums[key].value += value;
        if (nearest === at) sums[key][covered ? "covered" : "missing"]++;
      }
    }
  }
  return sums;
}

/** Adds up the parts of the groups of several reports, by metric and by what `keyOf` gives. */
function summed(reports, keyOf = () => "") {
  const sums = {};
  for (const { name, groups } of reports.flat()) {
    for (const group of groups) {
      for (const part of group.parts) {
        const key = `${name} ${keyOf(group, part)}`;
        sums[key] ??= { value: 0, covered: 0, missing: 0 };
        sums[key].value += part.value;
        sums[key].covered += part.coverage.covered / MINUTE;
        sums[key].missing += part.coverage.missing / MINUTE;
      }
    }
  }
  return sums;
}

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([key, it]) => [key, change(it)]));

function expectClose(actual, expected) {
  expect(Object.keys(expected).length).toBeGreaterThan(0);
  expect(actual).toEqual(mapValues(expected, (sum) => mapValues(sum, (number) => expect.closeTo(number, 5))));
}

const BOTH = { groupBy: ["project_id", "flavor"] };
const byKey = ({ key }) => Object.values(key).join();

async function expectToAddUp(ask, { below, pick }) {
  const [from, to] = [below(2000), END - below(2000)];
  const whole = await ask(from, to, { groupBy: [] });
  const cuts = [...new Set([from, ...repeat(4, () => from + below(to - from)), to])].sort((a, b) => a - b);
  const pieces = await Promise.all(cuts.slice(1).map((stop, at) => ask(cuts[at], stop, { groupBy: [] })));
  expectClose(summed(pieces), summed([whole]));
  for (const groupBy of [["id"], ["flavor", "project_id"]]) {
    const timeZone = pick(["UTC", "Asia/Kathmandu", "America/St_Johns"]);
    const report = await ask(from, to, { groupBy, timeZone, split: pick(["hour", "day", "month"]) });
    expectClose(summed([report]), summed([whole]));
    for (const { value, parts, groups } of report) {
      for (const lines of [parts, groups]) expect(sumOf(lines, (line) => line.value)).toBeCloseTo(value, 5);
    }
  }
}

test.each(SEEDS)(
  "usage is the model's, and adds up across any split or grouping, raw or rolled up: %i",
  async (seed) => {
    const random = seededRandom(seed);
    const cloud = randomCloud(random);
    const { ask, rollUp } = await siteWith(cloud, POLICIES[seed % POLICIES.length]);
    for (let round = 0; round < 3; round++) {
      const [from, to] = [random.below(2400), 2500 + random.below(END - 2500)];
      expectClose(summed([await ask(from, to, BOTH)], byKey), model(cloud, from, to));
    }
    await expectToAddUp(ask, random);
    await rollUp();
    await expectToAddUp(ask, random);
  },
);

test.each(SEEDS)("usage is the same in any order of arrival: %i", async (seed) => {
  const random = seededRandom(seed);
  const cloud = randomCloud(random);
  const sites = [await siteWith(cloud, HOURLY), await siteWith(cloud, HOURLY, random)];
  const [ordered, shuffled] = await Promise.all(sites.map(({ ask }) => ask(0, END, { ...BOTH, split: "day" })));
  expect(ordered).toHaveLength(3);
  expect(shuffled).toEqual(ordered);
});

test.each(SEEDS)("a roll-up changes no figure but those that it marks: %i", async (seed) => {
  const random = seededRandom(seed);
  const cloud = randomCloud(random, 60);
  const { ask, rollUp } = await siteWith(cloud, POLICIES[seed % POLICIES.length]);
  const hourly = () => ask(0, END, { groupBy: ["id", "flavor"], split: "hour" });
  const raw = await hourly();
  await rollUp();
  const rolled = await hourly();

  const keyOf = (group, part) => `${byKey(group)} ${part.start}`;
  const isMarked = ({ marks }) => marks.includes("prorated") || marks.includes("estimated");
  const exact = rolled.map(({ name, groups }) => ({
    name,
    groups: groups.map((group) => ({ ...group, parts: group.parts.filter((part) => !isMarked(part)) })),
  }));
  const [before, after] = [summed([raw], keyOf), summed([exact], keyOf)];
  expectClose(after, Object.fromEntries(Object.keys(after).map((key) => [key, before[key]])));
  // Hourly buckets are never cut here, and can't hide a gap longer than the carry-forward.
  if (seed % POLICIES.length < 2) expect(rolled.filter(isMarked)).toEqual([]);
});
