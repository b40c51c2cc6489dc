import { expect, test, vi } from "vitest";
import { describeDialects, emptySite } from "../../test/fixtures.ts";
import { at, event, oneSink, openNode, sample } from "../../test/pipeline.ts";
import { DAY, HOUR, OrzoError } from "../base/index.ts";

const bytes = (changes) => sample({ name: "bandwidth", type: "delta", ...changes });
const cpu = (minutes, seconds) =>
  sample({
    name: "cpu",
    type: "cumulative",
    timestamp: at(minutes),
    volume: seconds * 1e9,
    resource_metadata: { cpu_number: 2 },
  });
const archived = ({ core }) => core.database.queries.archivedSample.count();

describeDialects("the pipeline", (dialect) => {
  test("deltas of one instant add up, and a redelivery counts once on any node", async () => {
    const site = emptySite(dialect);
    const [one, two] = [await openNode(site), await openNode(site)];
    const samples = [bytes({ volume: 5 }), bytes({ volume: 5 }), bytes({ volume: 1, message_id: "é".repeat(500) })];
    await Promise.all([one.send(...samples, samples[0]), two.send(...samples)]);
    await two.send(samples[1], bytes({ volume: 100, message_id: undefined }));
    expect(await one.points("r1", "bandwidth", "sum")).toEqual([[0, 111]]);
    expect(await archived(one)).toBe(4);
    expect(two.counts("pipeline").refused).toMatchObject([{ reason: "delivered before", intended: true }]);
  });

  test("a large batch that two nodes take at once counts once", async () => {
    const site = emptySite(dialect);
    const [one, two] = [await openNode(site), await openNode(site)];
    const samples = Array.from({ length: 40 }, (_, n) => bytes({ resource_id: `r${n % 20}` }));
    await Promise.all([one.send(...samples), two.send(...samples)]);
    expect(await one.points("r1", "bandwidth", "sum")).toEqual([[0, 2]]);
    expect(one.counts("pipeline").passed + two.counts("pipeline").passed).toBe(40);
  });

  test("cpu_util works as shipped, over a restart and from node to node", async () => {
    const site = emptySite(dialect);
    const first = await openNode(site);
    await first.send(cpu(0, 1000));
    await first.pipeline.stop();
    const [one, two] = [await openNode(site), await openNode(site)];
    await one.send(cpu(5, 1150));
    await two.send(cpu(10, 1750));
    await one.send(cpu(15, 1750));
    expect(await one.points("r1", "cpu_util")).toEqual([
      [5, 25],
      [10, 100],
      [15, 0],
    ]);
    expect(await one.metric("r1", "cpu_util")).toMatchObject({ unit: "%", kind: "gauge" });
  });

  test("receipts, idle states and old repeats expire", async () => {
    const { site, core, pipeline, send } = await openNode(emptySite(dialect));
    const { receipt, transformerState, resourceRepeat } = core.database.queries;
    const counts = async (later) => {
      site.now += later;
      await pipeline.tick();
      return Promise.all([receipt, transformerState, resourceRepeat].map((table) => table.count()));
    };
    await send(cpu(0, 1), cpu(5, 2), cpu(10, 3), cpu(15, 4));
    expect(await counts(HOUR)).toEqual([4, 1, 3]);
    expect(await counts(2 * DAY)).toEqual([0, 1, 1]);
    expect(await counts(35 * DAY)).toEqual([0, 0, 1]);
  });
});

test("while the store is down nothing is taken, and afterwards everything once", async () => {
  const node = await openNode();
  await node.send(cpu(0, 0));
  const batch = [cpu(5, 300), bytes({ volume: 7 })];
  const put = vi.spyOn(node.core.measures.objects, "put").mockRejectedValue(new OrzoError("unavailable", "down"));
  await expect(node.send(...batch)).rejects.toMatchObject({ kind: "unavailable" });
  expect(await archived(node)).toBe(1);
  put.mockRestore();
  await node.send(...batch);
  expect(await node.points("r1", "cpu_util")).toEqual([[5, 50]]);
  expect(await node.points("r1", "bandwidth", "sum")).toEqual([[0, 7]]);
  expect(node.counts("pipeline")).toMatchObject({ received: 3, passed: 3, refused: [] });
});

test("batches that come together share one transaction, or two if they make metrics", async () => {
  const { core, send } = await openNode();
  const round = (minutes) =>
    Promise.all(Array.from({ length: 50 }, (_, n) => send({ ...cpu(minutes, 1), resource_id: `vm${n}` })));
  const transaction = vi.spyOn(core.database, "transaction");
  await round(0);
  expect(transaction).toHaveBeenCalledTimes(2);
  await round(5);
  transaction.mockClear();
  await round(10);
  expect(transaction).toHaveBeenCalledTimes(1);
});

test("this host's samples become measures, and stay out of the archive", async () => {
  const node = await openNode();
  await node.send(sample({ name: "host.cpu.util", resource_metadata: { host_name: "node1" } }));
  expect(await node.resource("r1")).toMatchObject({
    type: "host",
    creator: "orzo",
    attributes: { host_name: "node1" },
  });
  expect((await node.metric("r1", "host.cpu.util")).policy.name).toBe("host-10s");
  expect(await archived(node)).toBe(0);
});

test("each stage counts what it refuses, and the other samples are stored", async () => {
  const { send, counts, points } = await openNode(undefined, { yaml: oneSink(["gnocchi://"], [], ["!secret.*"]) });
  const faulty = [{ volume: Number.NaN }, { name: "secret.x" }, { name: "a/b" }, { resource_id: "x".repeat(300) }];
  await send(sample({ resource_id: "a/b", unit: "u".repeat(40) }), ...faulty.map(sample));
  expect(await points("a_b", "fan.speed")).toEqual([[0, 1]]);
  expect(counts("pipeline")).toMatchObject({
    ...{ received: 5, passed: 3 },
    refused: [
      { reason: "volume is not a finite number", example: "fan.speed of r1" },
      { reason: "no source takes it" },
    ],
  });
  expect(counts("source in:out")).toMatchObject({ received: 3, passed: 3 });
  expect(counts("publisher store")).toMatchObject({ received: 3, passed: 1, refused: [{ count: 1 }, { count: 1 }] });
});

test("a hook gets each event once, in the batch's transaction; what it can never take costs only itself", async () => {
  const { core, pipeline, send, counts } = await openNode();
  const seen = [];
  pipeline.eventHooks.add(async (tx, events) => {
    if (events.some(({ event_type }) => event_type === "bad")) throw new OrzoError("invalid", "no");
    seen.push([events.map(({ event_type }) => event_type), await tx.archivedEvent.count()]);
  });
  const good = event("good", at(0), {});
  await send(good, event("bad", at(0), {}));
  await send(good);
  expect(seen).toEqual([[["good"], 1]]);
  expect(await core.database.queries.archivedEvent.count()).toBe(1);
  expect(counts("pipeline").refused).toContainEqual(
    expect.objectContaining({ reason: "it cannot be stored", count: 1 }),
  );
});
