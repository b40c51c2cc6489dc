import { expect, test } from "vitest";
import { admin, describeDialects, emptySite } from "../../test/fixtures.ts";
import { CLOUD, converterWith, instance, message, TOKEN, versionedInstance } from "../../test/notifications.ts";
import { sample } from "../../test/pipeline.ts";
import { writeEnvelope } from "../amqp/index.ts";
import { callerOf, DAY, SECOND } from "../base/index.ts";
import { collecting } from "../collector/bus.ts";
import { sampleMessage } from "../pipeline/wire/index.ts";
import {
  bury,
  deleteDeadLetters,
  getDeadLetter,
  listDeadLetters,
  postNotifications,
  Receiver,
  replayDeadLetter,
} from "./index.ts";

const exists = (more = {}) => message("volume.exists", CLOUD["volume.exists"], more);

async function nodeOf(site, { maxDeadLetters = 100, handlers = [], secret = "" } = {}) {
  const core = await site.open();
  const intake = {
    samples: [],
    events: [],
    down: false,
    async accept({ samples, events }) {
      if (intake.down) throw new Error("The store is down");
      intake.samples.push(...samples);
      intake.events.push(...events);
    },
  };
  const receiver = new Receiver(core, converterWith({ handlers }, { telemetrySecret: secret }), intake, maxDeadLetters);
  const deliver = (...bodies) =>
    receiver.handle(
      bodies
        .map((body) => ({
          exchange: "nova",
          routingKey: "notifications.info",
          body: Buffer.isBuffer(body) ? body : writeEnvelope(body),
        }))
        .map(receiver.read),
    );
  const letters = async () =>
    Promise.all((await listDeadLetters(core, admin)).letters.map(({ id }) => getDeadLetter(core, admin, { id })));
  const counts = (name) => core.flow.counts().find(({ stage }) => stage === name);
  return { core, intake, receiver, deliver, letters, counts };
}

describeDialects("the receiver", (dialect) => {
  test("of Nova's two forms the first counts, on any node and at each delivery", async () => {
    const site = emptySite(dialect);
    const one = await nodeOf(site);
    // Two of SQLite's connections in one thread would wait for each other.
    const two = await nodeOf(dialect === "sqlite" ? { open: () => one.core } : site);
    const twins = (request) => [
      message("compute.instance.finish_resize.end", instance(), { _context_request_id: request }),
      message("instance.resize_finish.end", versionedInstance(), { _context_request_id: request }),
    ];
    const [a, b, c, d] = ["a", "b", "c", "d"].map(twins);
    await one.deliver(a[0], b[1], ...c);
    await two.deliver(a[1], b[0], c[1], b[1]);
    expect(one.intake.events.map((event) => event.message_id)).toEqual(
      [a[0], b[1], c[0]].map((sent) => sent.message_id),
    );
    expect(two.intake.samples).toEqual(one.intake.samples.slice(4, 8));

    site.now += 4 * DAY;
    await Promise.all([one.deliver(d[0]), two.deliver(d[1])]);
    expect(one.intake.events.length + two.intake.events.length).toBe(5);
    expect(await one.core.database.queries.novaOccasion.count()).toBe(1);
  });

  test("an unreadable message is kept once, without secrets, and the others pass", async () => {
    const { deliver, intake, letters, counts } = await nodeOf(emptySite(dialect));
    const secrets = {
      _context_password: `a", ${TOKEN}`,
      _context_auth_token_info: { token: { id: TOKEN } },
      _context_z: 1,
    };
    const whole = writeEnvelope(exists(secrets));
    const bad = [
      whole.subarray(0, -20),
      whole.subarray(0, whole.indexOf(TOKEN) + TOKEN.length),
      Buffer.from(String(whole).replace('"2.0"', '"3.0"')),
      Buffer.from(String(whole).replace("oslo.version", "version")),
      Buffer.from(`\ufeff${whole}`.slice(0, -1), "utf16le"),
      Buffer.from(`{'_context_auth_token': '${TOKEN}', 'payload': {}}`),
      writeEnvelope(exists({ timestamp: "yesterday", ...secrets })),
      writeEnvelope(exists({ event_type: "a\0b" })),
      Buffer.from([0, 255, 216, 0]),
      Buffer.from("[".repeat(300_000)),
    ];
    await deliver(exists(), ...bad, exists());
    await deliver(...bad);
    const kept = await letters();
    expect(kept).toHaveLength(bad.length);
    expect(JSON.stringify(kept)).not.toContain(TOKEN);
    expect(kept.filter(({ body }) => body.includes("volume_id"))).toHaveLength(7);
    expect(kept.filter(({ truncated }) => truncated)).toMatchObject([
      { size: 300_000, origin: "nova/notifications.info" },
    ]);
    expect(intake.samples).toHaveLength(2);
    expect(counts("notifications")).toMatchObject({ received: 22, passed: 2, refused: [{ count: 20 }] });
  });

  test("the oldest dead letters make way, and that is counted", async () => {
    const site = emptySite(dialect);
    const { core, deliver, letters, counts } = await nodeOf(site, { maxDeadLetters: 3 });
    for (const text of "abcde") {
      site.now += SECOND;
      await deliver(Buffer.from(text));
    }
    const kept = await letters();
    expect(kept.map(({ body }) => body)).toEqual(["e", "d", "c"]);
    expect(counts("dead letters").refused).toMatchObject([{ reason: "the list is full", count: 2 }]);
    expect(await listDeadLetters(core, admin, { offset: 1, limit: 1 })).toMatchObject({
      total: 3,
      letters: [{ id: kept[1].id }],
    });
    expect(await deleteDeadLetters(core, admin, { ids: [kept[0].id] })).toEqual({ deleted: 1 });
    expect(await deleteDeadLetters(core, admin, { ids: "all" })).toEqual({ deleted: 2 });
  });
});

test("a dead letter stays until a replay succeeds", async () => {
  const { receiver, deliver, intake, letters } = await nodeOf(emptySite());
  await deliver(exists({ timestamp: "01/05/2024" }));
  const [{ id, body, reason }] = await letters();
  expect(reason).toMatch(/^timestamp must be a time in ISO 8601/);
  await expect(replayDeadLetter(receiver, admin, { id })).rejects.toThrow(reason);
  const corrected = { id, body: body.replace("01/05/2024", "2024-05-01") };
  intake.down = true;
  await expect(replayDeadLetter(receiver, admin, corrected)).rejects.toThrow("down");
  intake.down = false;
  expect(await replayDeadLetter(receiver, admin, corrected)).toEqual({ samples: 1, events: 1 });
  expect(await letters()).toEqual([]);
});

test("a plugin's handler runs beside the definitions, and its failure makes a dead letter", async () => {
  const handler = {
    ...{ name: "cost", eventTypes: ["volume.*"], broken: true },
    samplesOf({ payload, timestamp, context }) {
      if (handler.broken) throw new Error("no price list");
      return [
        {
          name: "volume.cost",
          volume: payload.size * 2,
          resource_id: payload.volume_id,
          timestamp,
          resource_metadata: context,
        },
      ];
    },
  };
  const { receiver, deliver, intake, letters } = await nodeOf(emptySite(), { handlers: [handler] });
  await deliver(exists(), message("image.send", CLOUD["image.send"]));
  const [letter, ...others] = await letters();
  expect([letter.reason, others]).toEqual(["The handler cost failed: no price list", []]);

  handler.broken = false;
  await replayDeadLetter(receiver, admin, letter);
  const [cost, size] = intake.samples.slice(3);
  expect(cost).toMatchObject({ name: "volume.cost", volume: 20, message_id: expect.any(String) });
  expect(cost.resource_metadata).not.toHaveProperty("auth_token");
  expect(size).toEqual(intake.samples[0]);
});

test("a batch that the pipeline does not take is rejected, and not counted", async () => {
  const { deliver, intake, counts } = await nodeOf(emptySite());
  intake.down = true;
  await expect(deliver(exists())).rejects.toThrow("down");
  expect(counts("notifications")).toBeUndefined();
});

test("Ceilometer's polled samples keep their ids, and need its signature", async () => {
  const { deliver, intake, counts } = await nodeOf(emptySite(), { secret: "right" });
  const sample = {
    name: "cpu",
    type: "cumulative",
    unit: "ns",
    volume: 5,
    user_id: null,
    project_id: null,
    resource_id: "vm",
  };
  const signed = (secret) =>
    sampleMessage({ ...sample, timestamp: 0, resource_metadata: {}, source: "s", message_id: secret }, secret);
  await deliver(message("telemetry.polling", { samples: [signed("right"), signed("wrong")] }, { priority: "SAMPLE" }));
  expect(intake).toMatchObject({ samples: [{ name: "cpu", message_id: "right" }], events: [] });
  expect(counts("notification definitions").refused).toMatchObject([
    { reason: "a polled sample: bad signature", count: 1 },
  ]);
});

test("services post one, a list or lines, within a limit", async () => {
  const { receiver } = await nodeOf(emptySite());
  const post = (text, role = "service") => postNotifications(receiver, callerOf("nova", "p", [role]), { text });
  const [one, undated] = [exists(), exists({ timestamp: null })].map((sent) => JSON.stringify(sent));
  expect(await post(one)).toEqual({ accepted: 1, samples: 1, events: 1, deadLetters: [] });
  expect(await post(`[${one},${undated}]`)).toMatchObject({ accepted: 1, deadLetters: [{ index: 1 }] });
  expect(await post(`${one}\n\n${writeEnvelope(exists())}\n`)).toMatchObject({ accepted: 2 });
  await expect(post(`${one}\n{`)).rejects.toThrow("line 2: not valid JSON");
  await expect(post('{\n"a": 1\n"b": 2}')).rejects.toThrow("on line 3");
  await expect(post(JSON.stringify(Array(10_001).fill(1)))).rejects.toMatchObject({ kind: "too-large" });
  await expect(post(one, "member")).rejects.toMatchObject({ kind: "forbidden" });
});

test("a message that the collector can't read is a dead letter, whose replay checks signatures", async () => {
  const { core, intake, receiver, letters } = await nodeOf(emptySite(), { secret: "s" });
  const stage = core.flow.stage("collector");
  const { read, handle } = collecting({ secret: "s", intake, stage, bury: (messages) => bury(core, messages, 10) });
  const cast = (method, volume) => ({ method, args: { data: [sampleMessage(sample({ volume }), "s")] } });
  const sent = [cast("record_metering_data", 1), cast("record", 2)];
  await handle(sent.map((message) => read({ routingKey: "metering", body: writeEnvelope(message) })));
  const [{ id, body, ...letter }] = await letters();
  expect(letter).toMatchObject({ origin: "collected from metering", reason: "it holds neither samples nor events" });

  const replay = (body) => replayDeadLetter(receiver, admin, { id, body });
  const mended = body.replace('"record"', '"record_metering_data"');
  await expect(replay(body)).rejects.toThrow("neither samples nor events");
  await expect(replay(mended.replace('"rpm"', '"Hz"'))).rejects.toThrow("bad signature");
  expect(await replay(mended)).toEqual({ samples: 1, events: 0 });
  expect([intake.samples.map(({ volume }) => volume), await letters()]).toEqual([[1, 2], []]);
});
