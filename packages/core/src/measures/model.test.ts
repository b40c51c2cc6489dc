// Plays random writes, metricd steps, failures, restarts and reads on two nodes, and holds every answer against a model.
import { expect, test } from "vitest";
import { admin, describeDialects, emptySite } from "../../test/fixtures.ts";
import { metricdOn, read, seededRandom, storedObjects } from "../../test/measures.ts";
import { ModelMetric } from "../../test/model.ts";
import { ALL_TIME, DAY, floorTo, HOUR, MINUTE } from "../index.ts";
import { allocateSeries } from "../indexer/catalog/changes.ts";
import { createMetric, createPolicy, deleteMetric } from "../indexer/index.ts";
import { addMeasures, eraseMeasures, importRollups, rawRetentionOf } from "./index.ts";
import { runJob } from "./jobs/index.ts";

const POLICY_METHODS = ["mean", "std", "median", "90pct", "rate:mean", "rate:last", "rate:count"];
const METHODS = [...POLICY_METHODS, "sum", "count", "min", "max", "first", "last", "increase"];

const POLICIES = [
  {
    name: "nested",
    definition: [
      { granularity: HOUR, points: 72 },
      { granularity: DAY, points: 20 },
    ],
  },
  {
    name: "not nested",
    definition: [
      { granularity: 50 * MINUTE, points: 400 },
      { granularity: 7 * HOUR },
      { granularity: 3 * DAY, points: 9 },
    ],
    rawRetention: DAY,
  },
  {
    name: "back window",
    definition: [{ granularity: 10 * MINUTE, points: 6 }, { granularity: 12 * HOUR }],
    backWindow: 9,
  },
];

const FIRST_SEEDS = { sqlite: 1, postgresql: 1001, mysql: 1002 };
const STEPS = 350;

class Game {
  metrics = [];
  seen = { late: 0, failures: 0, compared: 0 };

  constructor(dialect, seed) {
    this.random = seededRandom(seed);
    // Apart, so that the moves do not depend on how jobs and requests happen to interleave.
    this.faults = seededRandom(seed + 5000);
    // On odd seeds nothing fits the cache, so every read goes to the files.
    this.site = emptySite(dialect, { cacheBytes: seed % 2 ? 0 : 16 << 20 });
  }

  async start() {
    this.nodes = [await this.openNode("a"), await this.openNode("b")];
    for (const policy of POLICIES)
      await createPolicy(this.core, admin, { ...policy, aggregationMethods: POLICY_METHODS });
    // The metrics are to fall in two shards.
    await this.core.database.transaction((tx) => allocateSeries(tx, 4092));
    for (const { name } of [...POLICIES, ...POLICIES]) this.metrics.push(await this.newMetric(name));
  }

  get core() {
    return this.random.pick(this.nodes).core;
  }

  async openNode(nodeId) {
    const core = await this.site.open();
    const failOrRun = async (job) => {
      if (this.faults.below(12) > 0) return runJob(structuredClone(job));
      this.seen.failures++;
      throw new Error("injected");
    };
    return { nodeId, core, metricd: metricdOn(core, { nodeId, runJob: failOrRun }) };
  }

  async newMetric(policyName) {
    return {
      metric: await createMetric(this.core, admin, { policyName }),
      model: new ModelMetric(),
      highest: -Infinity,
    };
  }

  /** Mostly recent, sometimes days late or ahead, and on a grid so that times repeat. */
  randomTime() {
    const { random } = this;
    const offset = random.pick([-2 * HOUR, -2 * HOUR, -DAY, -DAY, -3 * DAY, -12 * DAY, HOUR, 3 * DAY]) * random.next();
    return floorTo(Math.round(this.site.now + offset), 20 * MINUTE) + random.pick([0, 0, 0, 1, 123_456]);
  }

  /** To different metrics and through both nodes, all at once. */
  async write() {
    const { random } = this;
    const writeTo = async (one) => {
      const length = 1 + random.below(12);
      const times = Array.from({ length }, () => this.randomTime());
      const values = times.map(() => random.pick([random.below(100), random.below(1e5) / 100, random.next() - 0.5]));
      const sampleIds = random.below(3) === 0 ? times.map(() => random.below(3)) : undefined;
      const { refused } = await addMeasures(this.core, admin, [
        { metric: { id: one.metric.id }, times, values, sampleIds },
      ]);

      const seal = refused[0]?.sealedBefore ?? 0;
      if (seal > 0) {
        this.seen.late++;
        expect(seal).toBeLessThanOrEqual(one.highest - rawRetentionOf(one.metric.policy));
        expect(refused[0].count).toBe(times.filter((time) => time < seal).length);
      }
      for (const [row, time] of times.entries())
        if (time >= seal) one.model.write(time, sampleIds?.[row] ?? 0, values[row]);
    };
    await Promise.all(this.metrics.filter(() => random.below(2) === 0).map(writeTo));
  }

  async erase() {
    const one = this.random.pick(this.metrics);
    // Within the shortest raw retention: older ranges must be whole buckets, and are tested apart.
    const start = Math.max(this.randomTime(), this.site.now - DAY);
    const range = { start, stop: start + this.random.pick([1, HOUR, 9 * HOUR, Infinity]) };
    await eraseMeasures(this.core, admin, one.metric, range);
    one.model.erase(range);
  }

  async import() {
    const { metric, model } = this.random.pick(this.metrics);
    const { granularity } = this.random.pick(metric.policy.definition);
    const time = floorTo(this.randomTime(), granularity);
    const method = this.random.pick(["mean", "max", "rate:mean"]);
    const value = this.random.below(100);
    const rows = { times: Float64Array.of(time), columns: { [method]: Float64Array.of(value) } };
    await importRollups(this.core, admin, [{ metric, granularity, rows, closedBefore: 0 }]);
    model.import(granularity, time, { [method]: value });
  }

  async replaceMetric() {
    const [{ metric }] = this.metrics.splice(this.random.below(this.metrics.length), 1);
    await deleteMetric(this.core, admin, { id: metric.id });
    const late = addMeasures(this.core, admin, [{ metric: { id: metric.id }, times: [this.site.now], values: [1] }]);
    await expect(late).rejects.toThrow("Unknown metrics");
    this.metrics.push(await this.newMetric(metric.policy.name));
  }

  wait() {
    this.site.now += this.random.pick([MINUTE, 2 * HOUR, 9 * HOUR, 2 * DAY]);
  }

  /** Reads and writes go on while it runs. */
  async runMetricd() {
    const pass = this.random.pick(this.nodes).metricd.pass();
    for (let round = this.random.below(3); round > 0; round--) {
      await this.write();
      await this.check();
    }
    await pass;
  }

  async restart() {
    const at = this.random.below(2);
    const { nodeId, core, metricd } = this.nodes[at];
    if (this.random.below(2) === 0) await metricd.stop();
    await this.site.close(core);
    this.nodes[at] = await this.openNode(nodeId);
  }

  noteNewest() {
    for (const one of this.metrics) one.highest = Math.max(one.highest, one.model.newest(this.site.now));
  }

  async compare({ metric, model, highest }, method, { granularity, points }, range) {
    const oldest = points === null ? -Infinity : floorTo(highest, granularity) - (points - 1) * granularity;
    const wanted = model
      .buckets(method, granularity)
      .filter(([time]) => time >= Math.max(oldest, floorTo(range.start, granularity)) && time < range.stop);
    const got = await read(this.core, metric, { method, granularity, ...range });
    expect(got, `${method} at ${granularity} of ${metric.policy.name}`).toEqual(
      wanted.map(([time, value]) => [time, expect.closeTo(value, 9)]),
    );
    this.seen.compared += got.length;
  }

  check() {
    const { random } = this;
    const one = random.pick(this.metrics);
    const start = this.randomTime() - random.pick([0, 0, 10 * DAY]);
    const range = random.pick([ALL_TIME, { start, stop: Infinity }, { start, stop: start + random.below(5 * DAY) }]);
    this.noteNewest();
    return this.compare(one, random.pick(METHODS), random.pick(one.metric.policy.definition), range);
  }

  async checkEverything() {
    for (const one of this.metrics) {
      for (const item of one.metric.policy.definition) {
        for (const method of METHODS) await this.compare(one, method, item, ALL_TIME);
      }
    }
  }
}

const MOVES = Object.entries({
  write: 25,
  check: 25,
  runMetricd: 22,
  wait: 18,
  erase: 3,
  import: 3,
  restart: 3,
  replaceMetric: 1,
}).flatMap(([move, weight]) => Array(weight).fill(move));

describeDialects("the store agrees with the model", (dialect) => {
  const length = Number(process.env.ORZO_TEST_MODEL_SEEDS ?? (dialect === "sqlite" ? 2 : 1));
  const seeds = Array.from({ length }, (_, n) => n + FIRST_SEEDS[dialect]);
  test.each(seeds)("seed %i", { timeout: 180_000 }, async (seed) => {
    const game = new Game(dialect, seed);
    await game.start();
    for (let step = 0; step < STEPS; step++) {
      await game[game.random.pick(MOVES)]();
      game.noteNewest();
    }
    await game.checkEverything();

    const { site, seen } = game;
    // The game lets days pass without one node's metricd, for which the other rightly steps in.
    const expected = ({ level, err, message }) =>
      level === "info" || err?.message === "injected" || message.startsWith("The backlog has stalled");
    expect(site.logged.filter((line) => !expected(line))).toEqual([]);
    // The game must have reached what it is there to test.
    expect(storedObjects(site, "rollup")).not.toEqual([]);
    expect(seen.late).toBeGreaterThan(0);
    expect(seen.failures).toBeGreaterThan(0);
    expect(seen.compared).toBeGreaterThan(5000);
  });
});
