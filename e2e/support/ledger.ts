// Writes measures and keeps its own account of them, for tests that ask what survived a fault.
import { expect } from "vitest";

/** Repeatable numbers in [0, 1): Park and Miller's generator. */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (state * 48271) % 0x7fffffff;
    return state / 0x7fffffff;
  };
}

const HOUR = 3600;
const START = Date.UTC(2015, 0, 1) / 1000;

/** Raw points last two days, so all but a writer's last 48 requests are due to be rolled up. */
export const LEDGER_POLICY = {
  name: "ledger",
  definition: [{ granularity: 60, timespan: 24 * HOUR }, { granularity: HOUR }],
  aggregation_methods: ["count", "sum"],
};

/**
 * One client with metrics of its own. Each request fills the next hour of all of them, so each hourly bucket shows
 * what became of one request.
 */
export class Writer {
  requests = [];

  static async create(orzo, seed, { metrics = 3, maxPoints = 40 } = {}) {
    const ids = [];
    while (ids.length < metrics) {
      ids.push((await orzo.request("POST", "/v1/metric", { archive_policy_name: LEDGER_POLICY.name })).body.id);
    }
    return Object.assign(new Writer(), { ids, maxPoints, random: seededRandom(seed) });
  }

  get acknowledged() {
    return this.requests.filter((request) => request.acknowledged).length;
  }

  /** Resolves to the reply, or to null if there was none. */
  async write(orzo) {
    const hour = START + this.requests.length * HOUR;
    const request = { hour, totals: [], acknowledged: false };
    const body = {};
    for (const id of this.ids) {
      // Whole numbers, so that sums are exact in any order.
      const length = 1 + Math.floor(this.random() * this.maxPoints);
      const values = Array.from({ length }, () => Math.floor(this.random() * 1e9));
      body[id] = values.map((value, second) => ({ timestamp: hour + second, value }));
      request.totals.push({ count: length, sum: values.reduce((a, b) => a + b) });
    }
    this.requests.push(request);
    const reply = await orzo.request("POST", "/v1/batch/metrics/measures", body).catch(() => null);
    request.acknowledged = reply?.status === 202;
    return reply;
  }

  async #read(orzo, id, method) {
    const reply = await orzo.request("GET", `/v1/metric/${id}/measures?granularity=${HOUR}&aggregation=${method}`);
    expect(reply.status, JSON.stringify(reply.body)).toBe(200);
    return new Map(reply.body.map(([time, , value]) => [Date.parse(time) / 1000, value]));
  }

  /**
   * One read while writes go on. It may fail to answer, but an answer has every request that was acknowledged before it,
   * and of any other all or nothing. Resolves to the status, or null if there was no reply.
   */
  async spotCheck(orzo) {
    const index = this.requests.length % this.ids.length;
    const required = this.requests.filter((request) => request.acknowledged);
    const path = `/v1/metric/${this.ids[index]}/measures?granularity=${HOUR}&aggregation=sum`;
    const reply = await orzo.request("GET", path).catch(() => null);
    if (reply?.status !== 200) return reply?.status ?? null;
    const sums = new Map(reply.body.map(([time, , value]) => [Date.parse(time) / 1000, value]));
    const expected = this.requests.filter((request) => required.includes(request) || sums.has(request.hour));
    expect([...sums]).toEqual(expected.map(({ hour, totals }) => [hour, totals[index].sum]));
    expect(reply.headers.get("orzo-damage")).toBeNull();
    return 200;
  }

  /** Each acknowledged request is there exactly once. Any other is there wholly or not at all, and stays so. */
  async audit(orzo) {
    const stored = [];
    for (const id of this.ids) {
      stored.push({ counts: await this.#read(orzo, id, "count"), sums: await this.#read(orzo, id, "sum") });
    }
    for (const request of this.requests) {
      request.present ??= request.acknowledged || stored.some(({ counts }) => counts.has(request.hour));
    }
    const present = this.requests.filter((request) => request.present);
    for (const [index, { counts, sums }] of stored.entries()) {
      const expected = present.map(({ hour, totals }) => ({ hour, ...totals[index] }));
      expect(Array.from(counts, ([hour, count]) => ({ hour, count, sum: sums.get(hour) }))).toEqual(expected);
    }
  }
}
