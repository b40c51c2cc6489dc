import { DAY, HOUR, MINUTE } from "../src/index.ts";
import { assertResource, createMetric, createPolicy, createResourceType } from "../src/indexer/index.ts";
import { readUsage } from "../src/query/usage/index.ts";
import { admin } from "./fixtures.ts";
import { startedCore } from "./indexer.ts";
import { at, metricdOn, settle, write } from "./measures.ts";

/** Five and a half days before the site's clock. */
export const T0 = at("2026-01-10T00:00:00");

export const minute = (minutes) => T0 + minutes * MINUTE;

export const HOURLY = [{ granularity: HOUR, points: 1000 }];

/** A site with the type `vm`, whose policy rolls up what is two days older than a metric's newest point. */
export async function usageSite({ dialect, definition = HOURLY } = {}) {
  const { site, core } = await startedCore(dialect);
  await createPolicy(core, admin, { name: "test", definition, rawRetention: 2 * DAY });
  await createResourceType(core, admin, { name: "vm", attributes: { flavor: { type: "string", required: false } } });

  /** An event of a VM's. Gives its id. */
  const tell = async (originalId, minutes, { flavor, ...state } = {}) => {
    const attributes = flavor ? { flavor } : {};
    return (await assertResource(core, admin, { type: "vm", originalId, at: minute(minutes), attributes, ...state }))
      .id;
  };

  /** `points` are [minutes, value] pairs. */
  async function meter(resourceId, name, points, more = {}) {
    const metric = await createMetric(core, admin, { resourceId, name, policyName: "test", ...more });
    const timed = points.map(([minutes, value]) => [minute(minutes), value]);
    if (points.length > 0) await write(core, metric, timed);
    return metric;
  }

  /** Gives each metric a current point, and lets metricd roll up the first three days. */
  async function rollUp(metrics) {
    for (const metric of metrics) await write(core, metric, [[site.now - HOUR, 0]]);
    const metricd = metricdOn(core);
    await settle(site, metricd);
    await settle(site, metricd, 2 * HOUR);
    if (metrics.some(({ series }) => core.measures.catalog.lastSeen.stateOf(series).rolledBefore < T0 + 3 * DAY)) {
      throw new Error("A metric was not rolled up");
    }
  }

  const report = (name, from, to, more = {}, caller = admin) =>
    readUsage(core, caller, {
      metrics: [{ name }],
      resourceType: "vm",
      start: minute(from),
      stop: minute(to),
      ...more,
    });
  const total = async (...asked) => (await report(...asked)).metrics[0];
  return { site, core, tell, meter, rollUp, report, total };
}

/** `count` points, `step` minutes apart. */
export const polled = (from, step, count, valueAt) =>
  Array.from({ length: count }, (_, n) => [from + n * step, valueAt(n)]);
