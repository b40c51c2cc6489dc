import { expect, test, vi } from "vitest";
import { describeDialects, emptySite } from "../../../test/fixtures.ts";
import { oneSink, openNode, sample, testPublishers } from "../../../test/pipeline.ts";
import { DAY, MINUTE, OrzoError } from "../../base/index.ts";

const until = (check) => vi.waitFor(check, { interval: 5, timeout: 20_000 });
const volumes = (samples = []) => samples.map(({ volume }) => volume);
const fail = () => Promise.reject(new Error("no route to amqp://u:hunter2@host"));
const hang = () => new Promise(() => {});

async function open(urls, options = {}, site = emptySite()) {
  const outside = testPublishers();
  const node = await openNode(site, { yaml: oneSink(urls), publishers: outside.publishers, ...options });
  const sendEach = async (...list) => {
    for (const volume of list) await node.send(sample({ volume }));
  };
  return { ...node, ...outside, sendEach };
}

describeDialects("the outbox", (dialect) => {
  test("a publisher that hangs holds up no other, and gets everything in order after a restart", async () => {
    const site = emptySite(dialect);
    const before = await open(["test://u:old@slow", "test://quick"], {}, site);
    before.behave.slow = hang;
    await before.sendEach(1, 2, 3);
    await until(() => expect(volumes(before.got.quick)).toEqual([1, 2, 3]));
    await before.pipeline.stop();

    const after = await open(["test://u:new@slow"], {}, site);
    await after.pipeline.tick();
    await until(() => expect(volumes(after.got.slow)).toEqual([1, 2, 3]));
  });

  test("another node sends what a dead one was holding", async () => {
    const site = emptySite(dialect);
    const [dead, alive] = [await open(["test://out"], {}, site), await open(["test://out"], { nodeId: "two" }, site)];
    dead.behave.out = vi.fn(hang);
    await dead.sendEach(1);
    await until(() => expect(dead.behave.out).toHaveBeenCalled());
    await alive.sendEach(2);
    await until(() => expect(volumes(alive.got.out)).toEqual([2]));
    site.now += 2 * MINUTE;
    await alive.pipeline.tick();
    await until(() => expect(volumes(alive.got.out)).toEqual([2, 1]));
  });

  test("what waits for a publisher that was removed is dropped after a week, and counted", async () => {
    const site = emptySite(dialect);
    const before = await open(["test://gone"], {}, site);
    before.behave.gone = fail;
    await before.sendEach(1, 2);
    await before.pipeline.stop();
    const { pipeline, counts } = await open(["gnocchi://"], {}, site);
    site.now += 6 * DAY;
    await pipeline.tick();
    expect(counts("pipeline")).toBeUndefined();
    site.now += 2 * DAY;
    await pipeline.tick();
    expect(counts("pipeline").refused).toMatchObject([{ reason: "its publisher was removed", count: 2 }]);
  });
});

test("under the default policy a full outbox makes the sources wait, and nothing is lost", async () => {
  const { behave, got, sendEach, site } = await open(["test://out"], { outboxLimit: 2 });
  behave.out = fail;
  await sendEach(1, 2);
  await expect(sendEach(3)).rejects.toMatchObject({
    kind: "unavailable",
    message: expect.stringContaining("test://out"),
  });
  await until(() => expect(site.logged).toMatchObject([{ message: "Cannot publish: no route to amqp://u:****@host" }]));
  behave.out = undefined;
  await until(() => sendEach(3));
  await until(() => expect(volumes(got.out)).toEqual([1, 2, 3]));
});

test("a full outbox holds up only the batches that go to it", async () => {
  const yaml = `[{name: a, meters: [fan.speed], publishers: ["test://out"]}, {name: b, meters: [other], publishers: [gnocchi]}]`;
  const { behave, send } = await open([], { yaml, outboxLimit: 1 });
  behave.out = hang;
  await send(sample());
  const results = await Promise.allSettled([send(sample()), send(sample({ name: "other" }))]);
  expect(results.map(({ status }) => status)).toEqual(["rejected", "fulfilled"]);
});

test("under policy=queue the oldest batches past max_queue_length are dropped", async () => {
  const url = "test://out?policy=queue&max_queue_length=2";
  const { behave, got, sendEach, pipeline, counts, site } = await open([url]);
  behave.out = fail;
  await sendEach(1, 2, 3, 4);
  await until(() => expect(site.logged).toHaveLength(1));
  await pipeline.tick();
  behave.out = undefined;
  await until(() => expect(volumes(got.out)).toEqual([3, 4]));
  expect(counts(`publisher ${url}`)).toMatchObject({
    received: 4,
    refused: [{ reason: "the queue was full", count: 2 }],
  });
});

test("policy=queue keeps 1,024 batches unless it is told otherwise", async () => {
  const { pipeline } = await open(["test://out?policy=queue"]);
  expect(pipeline.routes.samples[0].destinations).toMatchObject([{ policy: "queue", maxQueueLength: 1024 }]);
});

test.each([
  ["test://out?policy=drop", new Error("down"), "dropped after a failure"],
  ["test://out", new OrzoError("invalid", "too big"), "the destination refused it"],
])("%s drops and counts a batch after %s", async (url, error, reason) => {
  const { behave, got, sendEach, counts } = await open([url]);
  behave.out = ({ samples }) => samples[0].volume === 1 && Promise.reject(error);
  await sendEach(1, 2);
  await until(() =>
    expect(counts(`publisher ${url}`)).toMatchObject({ received: 2, passed: 1, refused: [{ reason, count: 1 }] }),
  );
  expect(volumes(got.out)).toEqual([2]);
});

test("an item that a publisher refuses counts once, and the rest of its batch as sent", async () => {
  const { behave, send, counts } = await open(["test://out"]);
  behave.out = vi.fn(({ samples }, _signal, refuse) => refuse(samples[1], "too big"));
  behave.out.mockImplementationOnce(({ samples }, _signal, refuse) => refuse(samples[1], "too big") ?? fail());
  await send(...[1, 2, 3].map((volume) => sample({ volume })));
  const refused = [{ reason: "the destination refused it", count: 1, example: "too big" }];
  await until(() => expect(counts("publisher test://out")).toMatchObject({ received: 3, passed: 2, refused }));
});

test("URLs that differ only in their tokens each get their own samples", async () => {
  const got = [];
  const create = (url) => ({ publish: async ({ samples }) => void got.push(`${url} ${samples.map((it) => it.name)}`) });
  const yaml = JSON.stringify({
    sources: ["a", "b"].map((name) => ({ name, meters: [name], sinks: [name] })),
    sinks: ["a", "b"].map((name) => ({ name, publishers: [`test://h?token=${name}`] })),
  });
  const { send } = await openNode(undefined, { yaml, publishers: [{ schemes: ["test"], create }] });
  await send(sample({ name: "a" }), sample({ name: "b" }));
  await until(() => expect(got.toSorted()).toEqual(["test://h?token=a a", "test://h?token=b b"]));
});
