// From oslo.messaging, through RabbitMQ, to the built program's metrics and resources.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { instance, novaObject, TOKEN, versionedInstance } from "../../packages/core/test/notifications.ts";
import { NEEDS } from "../../scripts/lib/needs.mjs";
import { startRabbitmq } from "../../scripts/lib/rabbitmq.mjs";
import { startDriver } from "../clients/driver.ts";
import { orzoForTest, scratchFolder } from "../support/vitest.ts";

/** Seconds since the epoch, at a minute of the hour before last. */
const START = (Math.floor(Date.now() / 3_600_000) - 2) * 3600;
const minute = (count) => START + 60 * count;
const iso = (seconds) => new Date(seconds * 1000).toISOString().replace(".000Z", "+00:00");

const eventually = (check) => vi.waitFor(check, { timeout: 240_000, interval: 50 });
const get = async (orzo, path) => (await orzo.request("GET", path)).body;

async function total(orzo, resource, metric, aggregation) {
  const points = await get(
    orzo,
    `/v1/resource/generic/${resource}/metric/${metric}/measures?aggregation=${aggregation}`,
  );
  return Array.isArray(points) ? points.reduce((sum, [, , value]) => sum + value, 0) : 0;
}

const refusals = async (orzo) => JSON.stringify(await get(orzo, "/trpc/health.current"));

describe.skipIf(!NEEDS.rabbitmq.isMet() || !NEEDS.ceilometer.isMet())(
  "the bus (rabbitmq-server, python3-ceilometer)",
  { timeout: 600_000 },
  () => {
    let broker = {};
    beforeAll(async () => {
      broker = await startRabbitmq();
      return broker.stop;
    }, 400_000);

    function services() {
      const call = startDriver("run_notifier.py", "[oslo_messaging_rabbit]\namqp_durable_queues = true\n");
      return (notifications, how = {}) => call("notify", { url: broker.url, notifications, ...how });
    }

    const listening = (more) => ({
      "auth.mode": "basic",
      "polling.enabled": false,
      "notifications.messaging_urls": `${broker.url}?amqp_durable_queues=true`,
      ...more,
    });

    test("instances get their history at the events' own times", async () => {
      const notify = services();
      const orzo = await orzoForTest({ settings: listening({ "cluster.timeout": "4s" }) });
      const [resized, brief, odd, flavorless, twice] = Array.from({ length: 5 }, () => randomUUID());
      const about = (instance_id, action, at, more = {}) => ({
        type: `compute.instance.${action}`,
        at: minute(at),
        payload: instance({ instance_id, ...more }),
        context: { request_id: `req-${at}`, auth_token: TOKEN },
      });
      const large = { instance_type: "large", instance_flavor_id: "gp-large", vcpus: 8 };
      const flavor = novaObject("FlavorPayload", { flavorid: "gp-large", name: "large", vcpus: 8 });
      const versioned = (action, at, more = {}) => ({
        ...about(twice, action, at),
        type: `instance.${action}`,
        at: minute(at) + 0.01,
        payload: versionedInstance({ uuid: twice, ...more }),
      });
      const flavorsOf = async (id) =>
        (await get(orzo, `/v1/resource/instance/${id}/history?sort=revision_start:asc`)).map((it) => [
          it.flavor_id,
          it.revision_start,
        ]);

      await notify([
        about(resized, "create.end", 0),
        about(resized, "exists", 40, large),
        about(brief, "create.end", 1),
        about(brief, "delete.start", 2),
        about(odd, "exists", 3, { instance_flavor_id: 42, launched_at: "soon" }),
        about(flavorless, "exists", 3, { instance_flavor_id: null }),
        about(twice, "create.end", 0),
      ]);
      await eventually(async () => expect(await total(orzo, twice, "vcpus", "count")).toBe(1));
      await notify([about(resized, "finish_resize.end", 15, large)], { driver: "messaging" });
      await notify([versioned("create.end", 0), versioned("resize_finish.end", 20, { flavor })], {
        topic: "versioned_notifications",
      });
      await notify([{ type: "volume.create.error", at: minute(5), payload: {} }], {
        exchange: "cinder",
        priority: "error",
      });
      await notify([{ type: "", at: minute(5), payload: "lost", context: { auth_token: TOKEN } }]);

      const letters = await eventually(async () => {
        expect(await total(orzo, resized, "vcpus", "count")).toBe(3);
        expect(await total(orzo, twice, "vcpus", "sum")).toBe(10);
        expect(await get(orzo, "/v2/event_types")).toContain("volume.create.error");
        const { letters } = (await get(orzo, "/trpc/deadLetters.list?input={}")).result.data;
        expect(letters).toMatchObject([
          { origin: "nova/notifications.info", reason: expect.stringContaining("event_type") },
        ]);
        return letters;
      });
      const letter = JSON.stringify(await get(orzo, `/trpc/deadLetters.get?input={"id":"${letters[0].id}"}`));
      expect(letter).toContain("lost");
      expect(letter + orzo.output.stderr).not.toContain(TOKEN);

      // The resize delivered late.
      expect(await flavorsOf(resized)).toEqual([
        ["gp-small", iso(minute(0))],
        ["gp-large", iso(minute(15))],
      ]);
      // The short-lived VM.
      expect(await get(orzo, `/v1/resource/instance/${brief}`)).toMatchObject({
        flavor_id: "gp-small",
        project_id: "p1",
        started_at: iso(minute(1)),
        ended_at: iso(minute(2)),
      });
      // Metadata that doesn't fit.
      expect([await total(orzo, odd, "memory", "sum"), await total(orzo, flavorless, "memory", "sum")]).toEqual([
        2048, 2048,
      ]);
      const shown = new RegExp(`(${odd}|${flavorless})[^"]*(flavor_id|launched_at)`);
      await eventually(async () => expect(await refusals(orzo)).toMatch(shown));
      // Both of Nova's forms.
      expect((await flavorsOf(twice)).map(([id]) => id)).toEqual(["gp-small", "gp-large"]);
      expect(await get(orzo, `/v2/events?q.field=instance_id&q.value=${twice}`)).toHaveLength(2);
    });

    test("with Orzo killed and the broker restarted, each message counts once and is published", async () => {
      const COUNT = 1200;
      const published = new Set();
      const outside = createServer(async (request, reply) => {
        for (const { volume } of await json(request).catch(() => [])) published.add(volume);
        reply.end();
      });
      await once(outside.listen(0, "127.0.0.1"), "listening");
      onTestFinished(() => outside.close().closeAllConnections());
      const folder = scratchFolder();
      const publishers = ["gnocchi://", "database://", `http://127.0.0.1:${outside.address().port}/`];
      const pipeline = {
        sources: [{ name: "all", meters: ["*"], sinks: ["all"] }],
        sinks: [{ name: "all", publishers }],
      };
      writeFileSync(join(folder, "pipeline.yaml"), JSON.stringify(pipeline));
      const settings = listening({
        "pipeline.file": join(folder, "pipeline.yaml"),
        ...{ "notifications.topics": "stream", "notifications.exchanges": "neutron", "notifications.batch_size": 5 },
      });
      const start = () => orzoForTest({ dataDir: join(folder, "data"), settings });

      // Ten at a time share a timestamp, so only their ids tell them apart.
      const label = randomUUID();
      const stream = Array.from({ length: COUNT }, (_, at) => ({
        type: "l3.meter",
        at: minute(0) + Math.floor(at / 10),
        payload: { label_id: label, tenant_id: "p1", bytes: at + 1 },
      }));
      await services()(stream, { exchange: "neutron", topic: "stream" });
      const countPast = (orzo, least) =>
        eventually(async () => {
          const count = await total(orzo, label, "bandwidth", "count");
          expect(count).toBeGreaterThan(least);
          return count;
        });

      const first = await start();
      const beforeKill = await countPast(first, 0);
      await first.kill();
      const second = await start();
      const beforeRestart = await countPast(second, await total(second, label, "bandwidth", "count"));
      await broker.kill();
      expect(Math.max(beforeKill, beforeRestart), "both came in mid-stream").toBeLessThan(COUNT);
      await broker.start();

      // The queue is in order, so once this has come, so has every redelivery.
      const last = { type: "l3.meter", at: minute(30), payload: { label_id: label, tenant_id: "p1", bytes: 0 } };
      await services()([last], { exchange: "neutron", topic: "stream" });
      await eventually(() => expect(published.size).toBe(COUNT + 1));
      const expected = { count: COUNT + 1, sum: (COUNT * (COUNT + 1)) / 2 };
      expect({
        count: await total(second, label, "bandwidth", "count"),
        sum: await total(second, label, "bandwidth", "sum"),
      }).toEqual(expected);
      expect(await get(second, "/v2/meters/bandwidth/statistics")).toMatchObject([expected]);
      expect(await get(second, "/v2/events?limit=1000&q.field=bytes&q.type=integer&q.op=gt&q.value=300")).toHaveLength(
        COUNT - 300,
      );
    });
  },
);
