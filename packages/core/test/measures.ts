import { readdirSync } from "node:fs";
import { Membership } from "../src/cluster/index.ts";
import { ALL_TIME, SECOND } from "../src/index.ts";
import { createMetric, createPolicy } from "../src/indexer/index.ts";
import { addMeasures, Metricd, readMeasures } from "../src/measures/index.ts";
import { runJob } from "../src/measures/jobs/index.ts";
import { admin, emptySite } from "./fixtures.ts";

export const at = (iso) => Date.parse(`${iso}Z`) * 1000;

/** A small seeded generator, so that a failing seed fails again. */
export function seededRandom(seed) {
  let state = seed * 7919 + 1;
  const next = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const below = (limit) => Math.floor(next() * limit);
  return { next, below, pick: (items) => items[below(items.length)] };
}

/** Runs its jobs on this thread, but passes them as to a worker. */
export const metricdOn = (core, { nodeId = "test", ...options } = {}) =>
  new Metricd(core, {
    membership: new Membership(core, { id: nodeId, roles: ["metricd"], version: "0" }),
    workers: 2,
    runJob: async (job) => structuredClone(runJob(structuredClone(job))),
    ...options,
  });

/** Lets `time` pass, then runs metricd until it has nothing to do. */
export async function settle(site, metricd, time = 60 * SECOND) {
  site.now += time;
  while (await metricd.pass());
}

export const storedObjects = (site, prefix = "") =>
  readdirSync(site.objectsFolder).filter((name) => name.startsWith(prefix) && /^[a-z]+-\d+-[0-9a-f]{32}$/.test(name));

/** `points` are [time, value] pairs. */
export const write = (core, metric, points, options) =>
  addMeasures(
    core,
    admin,
    [{ metric: { id: metric.id }, times: points.map(([time]) => time), values: points.map(([, value]) => value) }],
    options,
  );

/** [time, value] pairs; by default the mean at the policy's first granularity. */
export async function read(core, metric, { method = "mean", granularity, ...range } = {}) {
  const query = { metric, method, granularity: granularity ?? metric.policy.definition[0].granularity };
  const [{ times, values }] = await readMeasures(core, admin, [query], { ...ALL_TIME, ...range });
  return Array.from(times, (time, row) => [time, values[row]]);
}

/** A node with a policy, by default of 300 s for 30 days, and one metric on it. */
export async function siteWithMetric({ dialect = "sqlite", settings = {}, policy = {} } = {}) {
  const site = emptySite(dialect, settings);
  const core = await site.open();
  await createPolicy(core, admin, {
    name: "test",
    definition: [{ granularity: 300 * SECOND, points: 8640 }],
    ...policy,
  });
  const newMetric = () => createMetric(core, admin, { policyName: "test" });
  return { site, core, newMetric, metric: await newMetric(), metricd: metricdOn(core) };
}
