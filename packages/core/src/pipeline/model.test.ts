// Two nodes take the same stream, with redeliveries, failures and restarts. The result must be that of a plain reading.
import { expect, test, vi } from "vitest";
import { describeDialects, emptySite } from "../../test/fixtures.ts";
import { at, openNode, sample, testPublishers } from "../../test/pipeline.ts";
import { DAY, MINUTE, OrzoError, sumOf } from "../base/index.ts";

const SEEDS = Number(process.env.ORZO_TEST_MODEL_SEEDS ?? 2);
const ROUNDS = 12;
const VMS = ["a", "b", "c"];

const yaml = `
sources:
  - {name: all, meters: ["*"], sinks: [plain]}
  - {name: cpu, meters: [cpu], sinks: [growth]}
  - {name: bytes, meters: [bandwidth], sinks: [totals]}
sinks:
  - {name: plain, publishers: ["gnocchi://", "database://", "test://out"]}
  - name: growth
    transformers: [{name: delta, parameters: {target: {name: cpu.delta}}}, {name: accumulator, parameters: {size: 4}}]
    publishers: ["gnocchi://"]
  - name: totals
    transformers: [{name: aggregator, parameters: {size: 3, target: {name: bandwidth.total}}}]
    publishers: ["gnocchi://"]
`;

function chance(seed) {
  let state = seed * 2654435761;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

/** Fails a node's next transaction but `skipped`: before its commit, or after it, as when the answer is lost. */
function sabotage({ core: { database } }, skipped, afterCommit) {
  const real = database.transaction.bind(database);
  const crash = () => Promise.reject(new OrzoError("unavailable", "crash"));
  let left = skipped;
  database.transaction = (work) => {
    if (left-- !== 0) return real(work);
    return afterCommit ? real(work).then(crash) : real((tx) => work(tx).then(crash));
  };
}

async function play(dialect, seed) {
  const below = chance(seed);
  const site = emptySite(dialect);
  const { got, behave, publishers } = testPublishers();
  const flaky = chance(seed + 1);
  behave.out = () => flaky(4) === 0 && Promise.reject(new Error("refused"));
  const open = (index) => openNode(site, { yaml, publishers, nodeId: `node${index}` });
  const nodes = [await open(0), await open(1)];
  const deliver = (node, batch) =>
    node.send(...batch).catch((error) => {
      if (error.kind !== "unavailable") throw error;
      // A turn that was not given back runs out.
      site.now += MINUTE;
      return deliver(node, batch);
    });

  const sent = [];
  const counters = Object.fromEntries(VMS.map((vm) => [vm, 0]));
  // Counters come in order, and what says a resource's flavor in any order.
  const flavorTimes = Array.from({ length: ROUNDS }, (_, n) => [below(1000), n]).sort(([a], [b]) => a - b);
  for (let round = 0; round < ROUNDS; round++) {
    for (const vm of VMS) counters[vm] += below(50);
    const fresh = VMS.map((resource_id) => [
      sample({
        resource_id,
        name: "cpu",
        type: "cumulative",
        timestamp: at(5 * round),
        volume: counters[resource_id],
      }),
      sample({ resource_id, name: "bandwidth", type: "delta", timestamp: at(0), volume: below(100) }),
      sample({
        resource_id,
        name: "memory",
        timestamp: at(flavorTimes[round][1]),
        resource_metadata: { flavor_id: "AB"[below(2)] },
      }),
    ]);
    sent.push(...fresh);
    if (below(2) === 0) sabotage(nodes[below(2)], below(3), below(2) === 0);
    const again = [sent[below(sent.length)], fresh[below(VMS.length)]];
    await Promise.all([...fresh, ...again].map((batch) => deliver(nodes[below(2)], batch)));
    if (below(4) === 0) {
      const index = below(2);
      await nodes[index].pipeline.stop();
      await site.close(nodes[index].core);
      nodes[index] = await open(index);
    }
  }

  const [node] = nodes;
  const all = sent.flat();
  const { queries } = node.core.database;
  await vi.waitFor(
    async () => {
      site.now += DAY;
      await node.pipeline.tick();
      expect([
        await queries.outboxBatch.count(),
        await queries.transformerState.count({ where: { holds: true } }),
      ]).toEqual([0, 0]);
    },
    { timeout: 30_000 },
  );
  expect(new Set(got.out.map((it) => it.message_id))).toEqual(new Set(all.map((it) => it.message_id)));
  expect(await queries.archivedSample.count()).toBe(all.length);
  for (const vm of VMS) {
    const its = (name) => all.filter((it) => it.resource_id === vm && it.name === name);
    const total = [[0, sumOf(its("bandwidth"), (it) => it.volume)]];
    expect(await node.points(vm, "bandwidth", "sum")).toEqual(total);
    expect(await node.points(vm, "bandwidth.total", "sum")).toEqual(total);
    const growth = its("cpu").flatMap((it, n, cpu) => (n > 0 ? [[5 * n, it.volume - cpu[n - 1].volume]] : []));
    expect(await node.points(vm, "cpu.delta", "sum")).toEqual(growth);
    const flavors = its("memory")
      .sort((a, b) => a.timestamp - b.timestamp)
      .map((it) => [it.timestamp, it.resource_metadata.flavor_id])
      .filter(([, flavor], n, list) => flavor !== list[n - 1]?.[1]);
    expect((await node.history(vm)).map((it) => [it.revisionStart, it.attributes.flavor_id])).toEqual(flavors);
  }
}

describeDialects("the pipeline's model", (dialect) => {
  for (let seed = 1; seed <= SEEDS; seed++) test(`seed ${seed}`, () => play(dialect, seed), 120_000);
});
