// Two evaluators on one database, of which one is killed while it is sending.
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { startReceiver } from "../../packages/core/test/receiver.ts";
import { describeDialects, emptyIndexer, orzoForTest, scratchFolder } from "../support/vitest.ts";

const ALARMS = 24;
const PERIOD_MS = 300_000;
const PATIENCE = { timeout: 90_000, interval: 250 };

describeDialects(
  "two evaluators",
  (dialect) => {
    test("record each transition once and deliver it, though one dies and the receiver is down", {
      timeout: 300_000,
    }, async () => {
      const settings = {
        "auth.mode": "basic",
        "polling.enabled": false,
        "indexer.url": emptyIndexer(dialect),
        "storage.url": pathToFileURL(scratchFolder()).href,
        "secrets.key": "the same on both nodes, and 32 characters long",
        "cluster.timeout": "2s",
        "alarms.evaluation_interval": "1s",
        "alarms.callback_timeout": "2s",
        "alarms.allowed_addresses": "127.0.0.1",
      };
      const survivor = await orzoForTest({ settings });
      const victim = await orzoForTest({ settings: { ...settings, roles: "alarms" } });
      const call = async (...request) => (await survivor.request(...request)).body;

      const { id: metric } = await call("POST", "/v1/metric", { archive_policy_name: "low" });
      const now = Date.now();
      const times = [now - PERIOD_MS, now].map((time) => new Date(time));
      const measure = (value) =>
        call(
          "POST",
          `/v1/metric/${metric}/measures`,
          times.map((timestamp) => ({ timestamp, value })),
        );
      const receiver = await startReceiver(() => 503);
      await measure(0);
      for (let at = 0; at < ALARMS; at++) {
        const type = "gnocchi_aggregation_by_metrics_threshold";
        const rule = {
          metrics: [metric],
          aggregation_method: "mean",
          granularity: 300,
          comparison_operator: "gt",
          threshold: 5,
        };
        const actions = { ok_actions: [`${receiver.url}/hook`], alarm_actions: [`${receiver.url}/hook`] };
        await call("POST", "/v2/alarms", { name: `a${at}`, type, [`${type}_rule`]: rule, state: "ok", ...actions });
      }
      const allAre = (state) =>
        expect.poll(() => call("GET", `/v2/alarms?q.field=state&q.value=${state}`), PATIENCE).toHaveLength(ALARMS);

      await measure(9);
      await allAre("alarm");
      // With the survivor paused, the callback that comes is the victim's, and it dies holding the claim.
      survivor.signal("SIGSTOP");
      await new Promise((killed) => {
        receiver.answer = () =>
          victim
            .kill()
            .then(killed)
            .then(() => 503);
      });
      receiver.answer = () => 503;
      survivor.signal("SIGCONT");
      await measure(0);
      await allAre("ok");
      receiver.answer = () => 200;
      await expect.poll(() => call("GET", "/v2/deliveries?status=delivered"), PATIENCE).toHaveLength(2 * ALARMS);

      const search = { filter: { "=": { type: "state transition" } }, orderby: [{ timestamp: "asc" }] };
      const transitions = await call("POST", "/v2/query/alarms/history", search);
      const deliveries = await call("GET", "/v2/deliveries");
      const idOf = new Map(deliveries.map(({ event_id, delivery_id }) => [event_id, delivery_id]));
      expect([transitions.length, deliveries.length]).toEqual([2 * ALARMS, 2 * ALARMS]);
      for (const { alarm_id } of await call("GET", "/v2/alarms")) {
        const own = transitions.filter((it) => it.alarm_id === alarm_id);
        expect(own.map(({ detail }) => JSON.parse(detail).state)).toEqual(["alarm", "ok"]);
        const taken = receiver.calls.filter(({ body, status }) => body.alarm_id === alarm_id && status === 200);
        expect([...new Set(taken.map(({ body }) => body.delivery_id))]).toEqual(own.map((it) => idOf.get(it.event_id)));
      }
      expect(receiver.calls.length).toBeGreaterThan(2 * ALARMS);
      for (const { headers, body } of receiver.calls) expect(headers["orzo-delivery-id"]).toBe(idOf.get(body.event_id));
    });
  },
  ["postgresql"],
);
