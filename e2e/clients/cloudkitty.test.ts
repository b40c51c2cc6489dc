import { describe, expect, test } from "vitest";
import { orzoForTest } from "../support/vitest.ts";
import { hasPythonPackage, startDriver } from "./driver.ts";

const HOUR_MS = 3_600_000;
const idOf = (number) => `00000000-0000-4000-8000-${String(number).padStart(12, "0")}`;
const iso = (ms) => new Date(ms).toISOString().replace("Z", "+00:00");
const byId = (points) => points.toSorted((a, b) => a.id.localeCompare(b.id));

/** An entry of CloudKitty's metrics.yml. */
const rated = (options = {}, extra = {}) => ({
  ...{ unit: "unit", groupby: ["id"], metadata: ["flavor_name"], ...options },
  extra_args: { resource_type: "instance", ...extra },
});

/** Seven instances of the project red, of which six have meters, and one of blue. A page holds three. */
async function cloud() {
  const orzo = await orzoForTest({ settings: { "auth.mode": "basic", "polling.enabled": false, "api.max_limit": 3 } });
  const send = async (method, path, body) => {
    const reply = await orzo.request(method, `/v1/${path}`, body);
    expect(reply.status, JSON.stringify(reply.body)).toBeLessThan(300);
    return reply.body;
  };
  const definition = [{ granularity: "5 minutes" }, { granularity: "1 hour" }].map((item) => ({
    ...item,
    points: 900,
  }));
  await send("POST", "archive_policy", { name: "rating", definition, aggregation_methods: ["mean", "max"] });
  await send("POST", "resource_type", { name: "instance", attributes: { flavor_name: { type: "string" } } });
  for (let number = 1; number <= 8; number++) {
    const metric = { archive_policy_name: "rating" };
    await send("POST", "resource/instance", {
      id: idOf(number),
      project_id: number === 8 ? "blue" : "red",
      flavor_name: number % 2 ? "small" : "medium",
      metrics: number === 7 ? {} : { memory: metric, cpu: metric },
    });
  }
  const cloudkitty = startDriver(
    "run_cloudkitty.py",
    `[collector_gnocchi]\ngnocchi_auth_type = basic\ngnocchi_user = admin\ngnocchi_endpoint = ${orzo.url}\n`,
  );
  return { send, cloudkitty };
}

describe.skipIf(!hasPythonPackage("cloudkitty"))("Debian's CloudKitty (python3-cloudkitty)", () => {
  test("collects each project's quantities, through pages and revisions", { timeout: 300_000 }, async () => {
    const { send, cloudkitty } = await cloud();
    // Revisions made through the API start now, so the hour that is rated is the one with the resize in it.
    const resized = await send("PATCH", `resource/instance/${idOf(1)}`, { flavor_name: "large" });
    const start = Math.floor(Date.parse(resized.revision_start) / HOUR_MS) * HOUR_MS;
    const measures = (byMinute) =>
      byMinute.map(([minute, value]) => ({ timestamp: iso(start + minute * 60e3), value }));
    const metersOf = (n) => ({
      memory: measures([-10, 5, 35, 65].map((minute, step) => [minute, [9999, 512 * n, 1024 * n, 9999][step]])),
      cpu: measures([-30, 30].map((minute, step) => [minute, 1000 + step * 60 * n])),
    });
    await send(
      "POST",
      "batch/resources/metrics/measures",
      Object.fromEntries([1, 2, 3, 4, 5, 6, 8].map((n) => [idOf(n), metersOf(n)])),
    );
    const collect = async (name, metric, more = {}) =>
      byId(await cloudkitty("collect", { name, metric, start: iso(start), end: iso(start + HOUR_MS), ...more }));
    const quantities = async (...query) => (await collect(...query)).map((point) => point.qty);
    const red = { project: "red" };

    const flavors = ["large", "medium", "small", "medium", "small", "medium"];
    expect(await collect("memory", rated({ factor: "1/1024" }), red)).toEqual(
      flavors.map((flavor_name, at) => ({ id: idOf(at + 1), project_id: "red", flavor_name, qty: at + 1 })),
    );
    expect(await quantities("memory", rated({}, { aggregation_method: "mean" }), { project: "blue" })).toEqual([6144]);
    expect(await quantities("cpu", rated({}, { re_aggregation_method: "rate:max" }), red)).toEqual([
      60, 120, 180, 240, 300, 360,
    ]);
    const doubled = { custom_query: "(* 2 (aggregate RE_AGGREGATION_METHOD (metric METRIC_NAME max)))" };
    expect(await quantities("memory", rated({}, doubled), { project: "blue" })).toEqual([16384]);
    // It bills a group's first point, so the coarsest must come first.
    expect(await quantities("memory", rated({}, { force_granularity: 0 }), { project: "blue" })).toEqual([8192]);
    expect(await collect("no.such.metric", rated(), red)).toEqual([]);
    expect(await collect("memory", rated(), { project: "green" })).toEqual([]);

    const byFlavor = rated({ groupby: ["flavor_name"], metadata: [] }, { resource_key: "project_id" });
    byFlavor.extra_args.re_aggregation_method = "sum";
    const period = { start: iso(start), end: iso(start + HOUR_MS) };
    const sums = await cloudkitty("collect", { name: "memory", metric: byFlavor, ...period, ...red });
    expect(Object.fromEntries(sums.map((point) => [point.flavor_name, point.qty / 1024]))).toEqual({
      large: 1,
      medium: 2 + 4 + 6,
      small: 3 + 5,
    });

    const byRevision = { groupby: ["id", "flavor_name", "revision_start"], metadata: [] };
    const ofResized = async (extra) =>
      (await collect("memory", rated(byRevision, extra), { ...red, use_history: true })).filter(
        (point) => point.id === idOf(1),
      );
    const shares = Object.fromEntries((await ofResized({})).map((point) => [point.flavor_name, point.qty]));
    const resizedAt = Date.parse(resized.revision_start);
    const shareOf = (from, to) => expect.closeTo((1024 * (to - from)) / HOUR_MS, 5);
    expect(shares).toEqual({ small: shareOf(start, resizedAt), large: shareOf(resizedAt, start + HOUR_MS) });
    expect(await ofResized({ use_all_resource_revisions: false })).toMatchObject([{ flavor_name: "large" }]);
  });
});
