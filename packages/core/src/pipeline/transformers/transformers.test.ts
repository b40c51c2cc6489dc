import { expect, test } from "vitest";
import { at, oneSink, openNode, sample, TEN, testPublishers } from "../../../test/pipeline.ts";
import { DAY, MINUTE, SECOND } from "../../base/index.ts";
import { parseJson } from "../../expression/index.ts";
import { parseYaml } from "../../files/index.ts";

/** A sink with these transformers. `run` sends each sample in a batch of its own, and gives all that has come out. */
async function chain(transformers, options) {
  const { got, publishers } = testPublishers();
  const yaml = oneSink(["test://out"], parseYaml(transformers, "test")[0].value);
  const node = await openNode(undefined, { yaml, publishers, ...options });
  async function run(...changes) {
    for (const change of changes) await node.send(sample(change));
    await expect.poll(() => node.core.database.queries.outboxBatch.count(), { interval: 5 }).toBe(0);
    return got.out?.splice(0) ?? [];
  }
  const wait = async (time) => {
    node.site.now += time;
    await node.pipeline.tick();
    return run();
  };
  const refusals = () => node.core.flow.counts().flatMap(({ refused }) => refused.filter((it) => !it.intended));
  return { run, wait, refusals };
}

const series = (fields, ...volumes) => volumes.map((volume, n) => ({ ...fields, volume, timestamp: at(n) }));
const volumes = (samples) => samples.map(({ volume }) => volume);
const CPU = { name: "cpu", type: "cumulative", unit: "ns" };

test("rate_of_change makes cpu_util, and takes a counter that falls to have been reset", async () => {
  const { run, refusals } = await chain(`
- name: "rate_of_change"
  parameters:
    target:
      name: "cpu_util"
      unit: "%"
      type: "gauge"
      scale: "100.0 / (10**9 * (resource_metadata.cpu_number or 1))"`);
  const four = await run(...series({ ...CPU, resource_metadata: { cpu_number: 4 } }, 120e9, 240e9, 60e9));
  expect(four).toMatchObject([
    { name: "cpu_util", unit: "%", type: "gauge", volume: 50, timestamp: at(1), resource_id: "r1" },
    { volume: 25 },
  ]);
  expect(volumes(await run(...series({ ...CPU, resource_id: "r2" }, 0, 30e9)))).toEqual([50]);
  expect(await run({ ...CPU, timestamp: at(1) }, { ...CPU, timestamp: at(2) })).toEqual([]);
  expect(refusals()).toEqual([]);
  await run(...series({ ...CPU, resource_id: "r3" }, ...Array(16).fill(0)));
  expect(await run({ ...CPU, resource_id: "r3", timestamp: at(-1) })).toEqual([]);
  expect(refusals()).toMatchObject([{ reason: "too many later samples came before it", count: 1 }]);
});

test("rate_of_change maps names and units", async () => {
  const { run } = await chain(String.raw`
- name: "rate_of_change"
  parameters:
    source:
      map_from:
        name: "disk\\.(read|write)\\.(bytes|requests)"
        unit: "(B|request)"
    target:
      map_to:
        name: "disk.\\1.\\2.rate"
        unit: "\\1/s"
      type: "gauge"`);
  const reads = series({ name: "disk.read.bytes", unit: "B", type: "cumulative" }, 0, 600);
  const writes = series({ name: "disk.write.requests", unit: "request", type: "gauge" }, 120, 60);
  expect(await run(...reads, ...writes)).toMatchObject([
    { name: "disk.read.bytes.rate", unit: "B/s", type: "gauge", volume: 10 },
    { name: "disk.write.requests.rate", unit: "request/s", volume: -1 },
  ]);
});

test.each(['"1.0 / 1024.0"', '"volume * 1.0 / 1024.0"', "0.0009765625"])(
  "unit_conversion scales by %s",
  async (scale) => {
    const { run } = await chain(`
- name: "unit_conversion"
  parameters:
    source: {unit: B}
    target:
      name: "disk.kilobytes"
      unit: "KB"
      scale: ${scale}`);
    expect(await run({ unit: "B", volume: 2048 }, { unit: "GB", volume: 3, message_id: "m" })).toMatchObject([
      { name: "disk.kilobytes", unit: "KB", volume: 2 },
      { name: "fan.speed", unit: "GB", volume: 3, message_id: "m" },
    ]);
  },
);

test("unit_conversion maps names", async () => {
  const { run } = await chain(String.raw`
- name: "unit_conversion"
  parameters:
    source:
      map_from:
        name: "disk\\.(read|write)\\.bytes"
    target:
      map_to:
        name: "disk.\\1.kilobytes"
      scale: "1.0 / 1024.0"
      unit: "KB"`);
  expect(await run({ name: "disk.write.bytes", volume: 512 })).toMatchObject([
    { name: "disk.write.kilobytes", unit: "KB", volume: 0.5 },
  ]);
});

test("aggregator gathers for its retention time, by the clock or by the samples' times", async () => {
  const { run, wait } = await chain(`
- name: "aggregator"
  parameters:
    retention_time: 60
    resource_metadata: last`);
  const bytes = (seconds, volume) => ({
    type: "delta",
    volume,
    timestamp: TEN + seconds * SECOND,
    resource_metadata: { seconds },
  });
  expect(await run(bytes(0, 1), bytes(30, 2))).toEqual([]);
  expect(await run(bytes(60, 4), bytes(61, 8))).toMatchObject([
    { volume: 3, timestamp: TEN, resource_metadata: { seconds: 30 } },
  ]);
  expect(await wait(59 * SECOND)).toEqual([]);
  expect(volumes(await wait(SECOND))).toEqual([12]);
  expect(await wait(MINUTE)).toEqual([]);
});

test("aggregator gathers by size, over users but not over projects", async () => {
  const { run, wait } = await chain(`
- name: "aggregator"
  parameters:
    size: 15
    user_id: first
    resource_metadata: drop`);
  const uses = Array.from({ length: 15 }, (_, n) => ({
    type: "delta",
    volume: n,
    user_id: `u${n}`,
    resource_metadata: { n },
  }));
  const [total, ...others] = await run({ ...uses[3], project_id: "other" }, ...uses);
  expect([total.volume, total.user_id, total.resource_metadata, others]).toEqual([105, "u0", {}, []]);
  expect(await wait(DAY)).toMatchObject([{ project_id: "other", volume: 3 }]);
});

test("aggregator gives a gauge's mean and a counter's last value", async () => {
  const { run } = await chain(
    "[{name: aggregator, parameters: {size: '2', timestamp: last, project_id: last, target: {scale: 10}}}]",
  );
  const [first, second] = series({}, 1, 2);
  expect(await run(first, { ...second, project_id: "p" }, ...series(CPU, 5, 7))).toMatchObject([
    { volume: 15, timestamp: at(1), project_id: "p" },
    { volume: 70 },
  ]);
});

test("accumulator holds samples until it has enough, and keeps their metadata exactly", async () => {
  const { run } = await chain(`
- name: "accumulator"
  parameters:
    size: 15`);
  const resource_metadata = parseJson('{"float": 1.0, "long": 9007199254740993}');
  const samples = Array.from({ length: 15 }, (_, n) => ({ resource_id: `r${n}`, volume: n, resource_metadata }));
  expect(await run(...samples.slice(0, 14))).toEqual([]);
  expect(await run(samples[14])).toMatchObject(samples);
});

const MEMORY_UTIL = `
- name: "arithmetic"
  parameters:
    target:
      name: "memory_util"
      unit: "%"
      type: "gauge"
      expr: "100 * $(memory.usage) / $(memory)"`;

test("arithmetic combines the meters of one resource, and a failure drops that one sample", async () => {
  const { run, refusals } = await chain(MEMORY_UTIL);
  const [used, size] = [
    { name: "memory.usage", volume: 256 },
    { name: "memory", volume: 1024 },
  ];
  expect(await run(used, { ...size, resource_id: "r2", volume: 0 }, {}, { ...used, resource_id: "r2" })).toEqual([]);
  expect(await run(size)).toMatchObject([
    { name: "memory_util", unit: "%", type: "gauge", volume: 25, resource_id: "r1" },
  ]);
  expect(refusals()).toMatchObject([{ count: 1, example: expect.stringMatching(/of r2: .*division by zero/) }]);
});

test("arithmetic pairs each round's meters again after one has missed a round", async () => {
  const { run } = await chain(MEMORY_UTIL);
  const round = (n) =>
    [
      ["memory.usage", n],
      ["memory", 10 * n],
    ].map(([name, volume]) => ({ name, volume, timestamp: at(n) }));
  const results = await run(round(1)[1], ...round(2), ...round(3), ...round(4));
  expect(results.map((it) => [it.timestamp, it.volume])).toEqual([
    [at(2), 20],
    [at(2), 10],
    [at(3), 10],
    [at(4), 10],
  ]);
});

test("arithmetic uses a delta once, counts a sample without a partner, and outlives a clock that ran ahead", async () => {
  const { run, refusals } = await chain(
    `[{name: arithmetic, parameters: {target: {name: both, expr: "$(a) + $(b)"}}}]`,
  );
  const bytes = (name, minutes, volume) => ({ name, type: "delta", timestamp: at(minutes), volume });
  expect(volumes(await run(bytes("a", 0, 1), bytes("b", 5, 2), bytes("a", 5, 4), bytes("b", 10, 8)))).toEqual([3, 12]);
  expect(volumes(await run(bytes("a", 1e6, 1), bytes("a", 15, 2), bytes("a", 20, 4), bytes("b", 20, 8)))).toEqual([12]);
  expect(refusals()).toMatchObject([{ reason: "the sample before it found no partner", count: 1 }]);
});

test("aggregator takes the first sample by its time, not by its arrival", async () => {
  const { run } = await chain("[{name: aggregator, parameters: {size: 2, user_id: first}}]");
  const [late, early] = [
    { timestamp: at(1), user_id: "b" },
    { timestamp: at(0), user_id: "a" },
  ];
  expect(await run(late, early)).toMatchObject([early]);
});

test("arithmetic reads metadata", async () => {
  const { run } = await chain(`
- name: "arithmetic"
  parameters:
    target:
      name: "avg_cpu_per_core"
      unit: "ns"
      type: "cumulative"
      expr: "$(cpu) / ($(cpu).resource_metadata.cpu_number or 1)"`);
  expect(
    volumes(await run({ ...CPU, volume: 80, resource_metadata: { cpu_number: 4 } }, { ...CPU, volume: 80 })),
  ).toEqual([20, 80]);
});

test("an expression that gives NaN drops that one sample", async () => {
  const { run, refusals } = await chain(
    `[{name: unit_conversion, parameters: {target: {scale: "float(resource_metadata.by)"}}}]`,
  );
  expect(volumes(await run({ resource_metadata: { by: "nan" } }, { resource_metadata: { by: "2" } }))).toEqual([2]);
  expect(refusals()).toMatchObject([{ reason: "the result's volume is not a finite number", count: 1 }]);
});

test.each([
  ["True", [60, 60]],
  ["False", [60, -130, 60]],
])("delta with growth_only: %s", async (only, expected) => {
  const { run } = await chain(`
- name: "delta"
  parameters:
    target:
      name: "cpu.delta"
    growth_only: ${only}`);
  const deltas = expected.map((volume) => ({ name: "cpu.delta", type: "delta", unit: "ns", volume }));
  expect(await run(...series(CPU, 100, 160, 30, 90))).toMatchObject(deltas);
});

test("a plugin's transformer keeps state in a chain with the built-in ones", async () => {
  const running = {
    keyOf: (it) => it.resource_id,
    transform(it, step) {
      step.state = (step.state ?? 0) + it.volume;
      step.emit({ ...it, volume: step.state });
    },
  };
  const transformers = [{ name: "running", create: () => running }];
  const { run } = await chain("[{name: running}, {name: unit_conversion, parameters: {target: {scale: 2}}}]", {
    transformers,
  });
  expect(volumes(await run(...series({}, 1, 2, 3)))).toEqual([2, 6, 12]);
});
