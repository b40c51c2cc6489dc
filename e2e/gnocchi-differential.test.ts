// Sends the same random policies, measures and queries to Orzo and to Gnocchi.
import { describe, expect, test } from "vitest";
import { difference } from "./support/answers.ts";
import { canRunGnocchi, gnocchiForTest } from "./support/gnocchi.ts";
import { basicAuth } from "./support/orzo.ts";
import { randomCase } from "./support/random-queries.ts";
import { orzoForTest } from "./support/vitest.ts";

const SEEDS = Number(process.env.ORZO_TEST_DIFFERENTIAL_SEEDS ?? 2);

/** Each server makes its own metric ids, so requests and answers name a metric by its number: "<3>". */
function clientOf(url) {
  const ids = [];
  async function send({ method, path, body }) {
    const withIds = (text) => text?.replace(/<(\d+)>/g, (_, number) => ids[number]);
    const reply = await fetch(url + withIds(path), {
      method,
      headers: { authorization: basicAuth("admin"), accept: "application/json", "content-type": "application/json" },
      body: withIds(JSON.stringify(body)),
    });
    const text = ids.reduce((all, id, number) => all.replaceAll(id, `<${number}>`), await reply.text());
    const json = text.replace(/(-?Infinity|NaN)\]/g, '"$1"]');
    return { status: reply.status, body: reply.status < 500 && text ? JSON.parse(json) : text };
  }
  async function must(method, path, body) {
    const reply = await send({ method, path, body });
    expect(reply.status, `${url}${path}: ${JSON.stringify(reply.body)}`).toBeLessThan(300);
    return reply.body;
  }
  async function load({ policies, resources, metrics }) {
    for (const policy of policies) await must("POST", "/v1/archive_policy", policy);
    for (const resource of resources) await must("POST", "/v1/resource/generic", resource);
    for (const { measures, ...metric } of metrics) {
      const { id } = await must("POST", "/v1/metric", metric);
      ids.push(id);
      await must("POST", `/v1/metric/${id}/measures`, measures);
      await must("GET", `/v1/metric/${id}/measures?refresh=true`);
    }
  }
  return { send, load };
}

const outcome = ({ status, body }) => (status === 200 ? { status, body } : { status, cause: body.description?.cause });

/** 4.7 made this refusal a 404. */
const asOf47 = (reply) => (reply.body.description?.cause === "Metrics not found" ? { status: 404, body: {} } : reply);

describe.skipIf(!canRunGnocchi)("Debian's Gnocchi (python3-gnocchi)", () => {
  test("gives the same answers to random queries", { timeout: 120_000 * SEEDS }, async () => {
    const settings = { "auth.mode": "basic", "polling.enabled": false };
    const servers = await Promise.all([orzoForTest({ settings }), gnocchiForTest()]);
    const differences = [];
    const counts = { sent: 0, answered: 0 };
    for (let seed = 1; seed <= SEEDS; seed++) {
      const given = randomCase(seed);
      const clients = servers.map(({ url }) => clientOf(url));
      await Promise.all(clients.map((client) => client.load(given)));
      for (const query of given.queries) {
        const [ours, theirs] = await Promise.all(clients.map((client) => client.send(query)));
        counts.sent++;
        if (theirs.status === 200) counts.answered++;
        // What crashes Gnocchi has no answer to compare with.
        const expected = theirs.status === 500 ? undefined : outcome(asOf47(theirs));
        const found = ours.status >= 500 ? "Orzo failed" : expected && difference(outcome(ours), expected);
        if (found) differences.push(`seed ${seed}: ${query.path} ${JSON.stringify(query.body) ?? ""}\n${found}`);
      }
    }
    expect(differences).toEqual([]);
    expect(counts.answered / counts.sent, JSON.stringify(counts)).toBeGreaterThan(0.75);
  });
});
