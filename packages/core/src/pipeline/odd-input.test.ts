import { expect, test } from "vitest";
import { describeDialects, emptySite } from "../../test/fixtures.ts";
import { at, event, oneSink, openNode, sample, testPublishers } from "../../test/pipeline.ts";
import { DAY, JSON_LIMITS } from "../base/index.ts";

const TEXTS = ["a\0b", "\ud800", "😀".repeat(120), "x".repeat(70_000), " ", "__proto__"];
const VALUES = [...TEXTS, Number.NaN, 1e308, -1, [], { a: {} }, true];

describeDialects("odd samples and events", (dialect) => {
  test("cost at most themselves", async () => {
    const { send, points, counts } = await openNode(emptySite(dialect));
    const cpu = (changes, n) => sample({ name: "cpu", resource_id: `vm${n}`, ...changes });
    const fields = [
      "name",
      "unit",
      "resource_id",
      "user_id",
      "project_id",
      "source",
      "message_id",
      "message_signature",
    ];
    const changes = [
      ...fields.flatMap((field) => TEXTS.map((text) => ({ [field]: text }))),
      ...VALUES.map((it) => ({ resource_metadata: { display_name: it, flavor_id: it, launched_at: it, [it]: 1 } })),
      ...[0, Number.MAX_SAFE_INTEGER].map((timestamp) => ({ timestamp })),
    ];
    const events = TEXTS.flatMap((text) => [
      event(text, at(0), { [text]: text }),
      event("compute.instance.delete.start", at(0), { instance_id: text, project_id: text }),
      event("compute.instance.create.end", at(0), { instance_id: "vm", display_name: text, launched_at: text }),
    ]);
    await send(...changes.map(cpu), ...events, sample());
    expect(await points("r1", "fan.speed")).toEqual([[0, 1]]);
    expect(counts("pipeline").passed).toBe(changes.length + events.length + 1);
  });
});

test.each([
  ["the archive", ["database://"], []],
  ["an outbox", ["test://out"], []],
  ["a transformer's state", [], [{ name: "accumulator", parameters: { size: 2 } }]],
])("metadata that a plugin has made unfit for %s costs only its sample", async (_, urls, transformers) => {
  const yaml = oneSink(["gnocchi://", ...urls], transformers);
  const { send, points, counts } = await openNode(undefined, { yaml, publishers: testPublishers().publishers });
  const circular = {};
  circular.self = circular;
  for (const resource_metadata of [{ big: 1n }, circular]) {
    await send(sample(), sample(), sample({ resource_id: "odd", resource_metadata }));
  }
  expect(await points("r1", "fan.speed")).toEqual([[0, 1]]);
  expect(counts("pipeline").refused).toMatchObject([{ reason: "it cannot be stored", count: 2 }]);
});

async function sendingOutside(transformers) {
  const { got, publishers } = testPublishers();
  const node = await openNode(undefined, { yaml: oneSink(["test://out"], transformers), publishers });
  const published = () => expect.poll(() => got.out?.map(({ volume }) => volume), { interval: 5 });
  return { ...node, published };
}

const withValues = (count, volume) => sample({ volume, resource_metadata: { list: Array(count).fill(0) } });

test("an accumulator may hold more values than one message may have", async () => {
  const { send, published } = await sendingOutside([{ name: "accumulator", parameters: { size: 3 } }]);
  for (const volume of [1, 2, 3]) await send(withValues(JSON_LIMITS.values / 2, volume));
  await published().toEqual([1, 2, 3]);
});

test("an accumulator lets its samples go once they are very large", async () => {
  const { send, published, pipeline } = await sendingOutside([{ name: "accumulator", parameters: { size: 3 } }]);
  await send(...[1, 2].map((volume) => sample({ volume, resource_metadata: { text: "x".repeat(4 << 20) } })));
  await pipeline.tick();
  await published().toEqual([1, 2]);
});

test("a sample as large as a message may be does not block an outbox", async () => {
  const { send, published, counts } = await sendingOutside([]);
  const wide = Object.fromEntries(Array.from({ length: JSON_LIMITS.keys + 1 }, (_, n) => [`k${n}`, 0]));
  await send(withValues(JSON_LIMITS.values - 10, 1), sample({ volume: 2, resource_metadata: wide }));
  await send(sample({ volume: 3 }));
  await published().toEqual([1, 3]);
  expect(counts("pipeline").refused).toMatchObject([{ reason: "it cannot be stored", count: 1 }]);
});

test.each(["accumulator", "aggregator"])("an %s holds back no sample that is too deep for an outbox", async (name) => {
  const { send, published, counts, site, pipeline } = await sendingOutside([{ name, parameters: { size: 2 } }]);
  const levels = JSON_LIMITS.depth - 3;
  const resource_metadata = { deep: JSON.parse("[".repeat(levels) + "]".repeat(levels)) };
  await send(sample({ resource_id: "odd", resource_metadata }));
  await send(sample({ volume: 2 }));
  site.now += DAY;
  await pipeline.tick();
  await published().toEqual([2]);
  expect(counts("pipeline").refused).toMatchObject([{ count: 1, example: expect.stringContaining("of odd") }]);
});
