// Transformers on several nodes, and across edits of the pipeline.
import { expect, test, vi } from "vitest";
import { describeDialects, emptySite } from "../../../test/fixtures.ts";
import { at, oneSink, openNode, sample } from "../../../test/pipeline.ts";
import { DAY } from "../../base/index.ts";

const counter = (minutes, volume, more) =>
  sample({ name: "cpu", type: "cumulative", timestamp: at(minutes), volume, ...more });
const bytes = (volume) => sample({ name: "bytes", type: "delta", volume });
const growth = { name: "delta", parameters: { growth_only: true, target: { name: "growth" } } };
const scaled = (scale) => ({ name: "unit_conversion", parameters: { target: { scale } } });
const storing = (...transformers) => ({ yaml: oneSink(["gnocchi://"], transformers) });

function sideBySide(...chains) {
  const sinks = chains.map((transformers, n) => ({ name: `s${n}`, transformers, publishers: ["gnocchi://"] }));
  return {
    yaml: JSON.stringify({ sources: [{ name: "in", meters: ["*"], sinks: sinks.map((it) => it.name) }], sinks }),
  };
}

test("rates and deltas are the same in whatever order their samples reach two nodes", async () => {
  const site = emptySite();
  const rate = {
    name: "rate_of_change",
    parameters: { target: { name: "rate", type: "gauge", scale: "300 / resource_metadata.cores" } },
  };
  const nodes = [
    await openNode(site, sideBySide([growth], [rate])),
    await openNode(site, sideBySide([growth], [rate])),
  ];
  const volumes = [100, 160, 220, 30, 90];
  for (const order of ["01234", "43210", "04213", "31402"]) {
    for (const [turn, n] of [...order].map(Number).entries()) {
      const more = {
        resource_id: order,
        project_id: n < 3 ? "old" : "new",
        resource_metadata: { cores: n < 3 ? 1 : 2 },
      };
      await nodes[turn % 2].send(counter(5 * n, volumes[n], more));
    }
    const [node] = nodes;
    expect((await node.points(order, "growth", "sum")).filter(([, sum]) => sum !== 0)).toEqual([
      [5, 60],
      [10, 60],
      [20, 60],
    ]);
    expect(await node.points(order, "rate")).toEqual([
      [5, 60],
      [10, 60],
      [15, 15],
      [20, 30],
    ]);
    expect((await node.history(order)).map((it) => [it.revisionStart, it.projectId])).toEqual([
      [at(5), "old"],
      [at(15), "new"],
    ]);
  }
});

test("rounds that overtake each other keep an aggregator's total, but cost arithmetic a result", async () => {
  const total = { name: "aggregator", parameters: { retention_time: 600 } };
  const ratio = { name: "arithmetic", parameters: { target: { name: "ratio", expr: "$(a) / $(b)" } } };
  const site = emptySite();
  const nodes = [await openNode(site, storing(total)), await openNode(site, storing(total))];
  for (const [turn, n] of [2, 0, 1, 3].entries())
    await nodes[turn % 2].send({ ...bytes(2 ** n), timestamp: at(5 * n) });
  site.now += DAY;
  await nodes[0].pipeline.tick();
  // In order, they give 3 at ten o'clock and 12 ten minutes later.
  expect(await nodes[0].points("r1", "bytes", "sum")).toEqual([
    [0, 7],
    [15, 8],
  ]);

  const { send, points, core } = await openNode(site, storing(ratio));
  const reading = (name, minutes, volume) => sample({ name, timestamp: at(minutes), volume });
  await send(reading("a", 0, 1), reading("b", 5, 10));
  expect(await points("r1", "ratio")).toEqual([[5, 0.1]]);
  await send(reading("b", 0, 2), reading("a", 5, 8));
  expect(await points("r1", "ratio")).toEqual([[5, 0.8]]);
  expect(core.flow.counts().flatMap(({ refused }) => refused)).toMatchObject([
    { reason: "older than the sample before it", count: 1 },
  ]);
});

describeDialects("transformers", (dialect) => {
  test("a node that another always overtakes gets its turn", async () => {
    const site = emptySite(dialect);
    const options = storing({ name: "accumulator", parameters: { size: 100 } });
    const [slow, quick] = [await openNode(site, options), await openNode(site, options)];
    await quick.send(bytes(1));
    const overtaking = [];
    const write = slow.core.measures.write.bind(slow.core.measures);
    // Before each of the slow node's commits the quick one commits, unless it finds that it must wait.
    vi.spyOn(slow.core.measures, "write").mockImplementation(async (...args) => {
      overtaking.push(quick.send(bytes(1)));
      const isReserved = await slow.core.database.queries.transformerState.count({ where: { id: "turn" } });
      if (!isReserved) await overtaking.at(-1);
      return write(...args);
    });
    await slow.send(bytes(1000));
    await Promise.all(overtaking);
    expect(overtaking).toHaveLength(3);
    site.now += DAY;
    await quick.pipeline.tick();
    expect(await quick.points("r1", "bytes", "sum")).toEqual([[0, 1004]]);
  });
});

test("a delta that reaches the store both at once and through an accumulator counts once", async () => {
  const { send, points } = await openNode(
    undefined,
    sideBySide([], [{ name: "accumulator", parameters: { size: 3 } }]),
  );
  for (const volume of [1, 2, 4]) await send(bytes(volume));
  expect(await points("r1", "bytes", "sum")).toEqual([[0, 7]]);
});

test("an edit of the scale before a delta is not taken for growth", async () => {
  const site = emptySite();
  await (await openNode(site, storing(scaled(1), growth))).send(counter(0, 100));
  const edited = await openNode(site, storing(scaled(1000), growth));
  await edited.send(counter(5, 101), counter(10, 102));
  expect(await edited.points("r1", "growth", "sum")).toEqual([[10, 1000]]);
});

test("what an aggregator holds is not mixed with what an edit gives another name and unit", async () => {
  const site = emptySite();
  const total = (target) => storing({ name: "aggregator", parameters: { size: 2, target } });
  await (await openNode(site, total({ name: "b", unit: "B" }))).send(bytes(500));
  const edited = await openNode(site, total({ name: "kb", unit: "kB", scale: 0.001 }));
  await edited.send(bytes(1000), bytes(2000));
  site.now += DAY;
  await edited.pipeline.tick();
  expect([await edited.points("r1", "b", "sum"), await edited.points("r1", "kb", "sum")]).toEqual([
    [[0, 500]],
    [[0, 3]],
  ]);
});
