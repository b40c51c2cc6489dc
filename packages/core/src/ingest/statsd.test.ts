import { expect, test, vi } from "vitest";
import { admin } from "../../test/fixtures.ts";
import { startedCore } from "../../test/indexer.ts";
import { ALL_TIME, OrzoError, SECOND } from "../base/index.ts";
import { createRule, deleteRule, getMetric, resourceIdFor } from "../indexer/index.ts";
import { readMeasures } from "../measures/index.ts";
import { StatsdBuffer } from "./statsd.ts";

async function statsd(options = {}) {
  const { core, site } = await startedCore();
  const buffer = new StatsdBuffer(core, admin, { resourceId: "statsd", ...options });
  const metricOf = (name) => getMetric(core, admin, { resourceId: resourceIdFor("statsd", "admin"), name });
  return {
    core,
    site,
    buffer,
    metricOf,
    send: (text) => buffer.receive(Buffer.from(text)),
    refusals: (stage) => [...core.flow.stage(stage).refusals.values()],
    async read(name, method) {
      const metric = await metricOf(name);
      const { granularity } = metric.policy.definition[0];
      const [{ values }] = await readMeasures(core, admin, [{ metric, method, granularity }], ALL_TIME);
      return [...values];
    },
  };
}

test("a flush stores a counter's sum, a gauge's last value and every timing", async () => {
  const { buffer, send, read, site, metricOf } = await statsd({ policyName: "high" });
  send("hits:1|c\nhits:2|c|@0.1\r\ntemp:5|g\ntemp:-3|g\nGET /a:10|ms\nGET /a:30|ms|@0.5\n");
  await buffer.flush();
  site.now += SECOND;
  send("hits:4|c");
  await buffer.flush();
  send("hits:5|c");
  await buffer.flush();
  expect(await read("hits|c", "sum")).toEqual([21, 9]);
  expect(await read("temp|g", "mean")).toEqual([-3]);
  expect(await read("GET _a|ms", "mean")).toEqual([20]);
  expect(await metricOf("hits|c")).toMatchObject({ kind: "delta", policy: { name: "high" } });
});

test.each([
  ["hits", "not NAME:VALUE|TYPE"],
  [":1|c", "not NAME:VALUE|TYPE"],
  ["users:7|s", "its type is not c, g or ms"],
  ["hits:|c", "its value is not a finite number"],
  ["hits:1|c|@0", "its sample rate is not above 0 and at most 1"],
  ["hits:1|c|#env:prod", "only a sample rate may follow its type"],
  ["a\0b:1|c", "its name has a NUL character"],
  [`${"n".repeat(254)}:1|c`, "its name is over 255 characters"],
])("a bad line is counted and costs only itself: %$", async (line, reason) => {
  const { buffer, send, read, refusals } = await statsd();
  send(`${line}\ngood:1|c`);
  await buffer.flush();
  expect(refusals("statsd lines")).toMatchObject([{ reason, count: 1, example: line }]);
  expect(await read("good|c", "sum")).toEqual([1]);
});

test("what waits for a flush is bounded, and a flush makes room", async () => {
  const { buffer, send, read, refusals } = await statsd({ limits: { metrics: 2, measures: 3 } });
  send("a:1|c\nt:1|ms\nb:1|c\nt:1|ms\nt:1|ms\na:1|c");
  await buffer.flush();
  send("b:7|c");
  await buffer.flush();
  expect(refusals("statsd lines")).toMatchObject([
    { reason: "too many metrics wait for a flush", count: 1, example: "b:1|c" },
    { reason: "too many measures wait for a flush", count: 1, example: "t:1|ms" },
  ]);
  expect([await read("a|c", "sum"), await read("b|c", "sum"), await read("t|ms", "count")]).toEqual([[2], [7], [2]]);
});

test("what arrives while the store is down, or during a flush, is stored afterwards, once", async () => {
  const { core, buffer, send, read } = await statsd();
  vi.spyOn(core.measures, "write").mockRejectedValueOnce(new OrzoError("unavailable", "The store is down"));
  send("hits:1|c");
  await buffer.flush();
  send("hits:10|c");
  const flushing = buffer.flush();
  send("hits:100|c");
  await flushing;
  await buffer.flush();
  expect(await read("hits|c", "sum")).toEqual([111]);
});

test("a new name that no rule matches costs only itself", async () => {
  const { core, buffer, send, read, refusals } = await statsd();
  send("old:1|c");
  await buffer.flush();
  await deleteRule(core, admin, "default");
  await createRule(core, admin, { name: "app", metricPattern: "app.*", policyName: "low" });
  send("old:2|c\napp.hits:4|c\nstray:8|c");
  await buffer.flush();
  expect([await read("old|c", "sum"), await read("app.hits|c", "sum")]).toEqual([[3], [4]]);
  expect(refusals("statsd flushes")).toMatchObject([{ count: 1, example: "stray|c" }]);
});
