import { readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { sealer } from "../../../test/alarms.ts";
import { loopbackCertificate } from "../../../test/certificate.ts";
import { admin, describeDialects, emptySite, scratchFolder } from "../../../test/fixtures.ts";
import { ann, bob, redReader } from "../../../test/indexer.ts";
import { sealerWith } from "../../../test/pipeline.ts";
import { startReceiver } from "../../../test/receiver.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../base/index.ts";
import { AT_ONCE } from "./courier.ts";
import { Courier, listDeliveries, queueDeliveries, retryDelivery } from "./index.ts";
import { sealAction } from "./sealed.ts";

async function post(dialect = "sqlite") {
  const site = emptySite(dialect);
  const core = await site.open();
  const noticeOf = (more) => ({
    eventId: "e1",
    alarmId: "a1",
    alarmName: "cpu",
    projectId: "red",
    userId: "ann",
    severity: "low",
    previous: "ok",
    current: "alarm",
    reason: "too high",
    reasonData: { most_recent: 9 },
    time: site.now,
    ...more,
  });
  function courierWith(options = {}) {
    const rules = { sealer, allowedAddresses: ["127.0.0.1"] };
    const courier = new Courier(core, { rules, timeout: MINUTE, giveUpAfter: HOUR, timeToLive: DAY, ...options });
    onTestFinished(() => courier.stop());
    return courier;
  }
  return {
    site,
    core,
    courierWith,
    courier: courierWith(),
    queue: (...notices) => core.database.transaction((tx) => queueDeliveries(tx, notices.map(noticeOf))),
    log: async (query) => (await listDeliveries(core, admin, query)).reverse(),
  };
}

/** An answer that waits until it is given, or the test ends. */
function heldAnswer() {
  const held = {};
  held.answer = new Promise((give) => Object.assign(held, { give }));
  onTestFinished(() => held.give(200));
  return held;
}

describeDialects("deliveries", (dialect) => {
  test("back off, keep their order and id, and are given up, retried by hand and expired", async () => {
    const { site, core, courier, queue, log } = await post(dialect);
    const receiver = await startReceiver(() => 503);
    const urls = [receiver.url];
    await queue({ urls }, { urls, current: "ok" });
    const pauses = [];
    for (let turn = 0; turn < 3; turn++) {
      await courier.drain();
      const [{ nextAttemptAt }] = await log();
      pauses.push((nextAttemptAt - site.now) / SECOND);
      site.now = nextAttemptAt;
    }
    expect(pauses).toEqual([1, 2, 4]);
    const [first, second] = await log();
    expect(first).toMatchObject({ status: "pending", attempts: 3, httpStatus: 503 });
    expect(receiver.calls.map(({ body }) => body.delivery_id)).toEqual([first.id, first.id, first.id]);

    site.now += HOUR;
    receiver.answer = ({ body }) => (body.current === "ok" ? 204 : 503);
    await courier.drain();
    expect(await log()).toMatchObject([{ status: "failed" }, { status: "delivered", attempts: 1 }]);
    expect(core.flow.counts()).toMatchObject([
      { stage: "deliveries", received: 2, passed: 1, refused: [{ count: 1 }] },
    ]);

    receiver.answer = () => 200;
    await expect(retryDelivery(core, ann, second.id)).rejects.toThrow("has arrived");
    await retryDelivery(core, ann, first.id);
    await courier.drain();
    expect(await log({ status: "delivered" })).toHaveLength(2);

    site.now += 2 * DAY;
    await queue({ urls: ["log://"] });
    await courier.drain();
    expect(await log()).toMatchObject([{ url: "log://" }]);
  });

  test("of a state that stays don't pile up behind one that is pending", async () => {
    const { courier, queue, log } = await post(dialect);
    const urls = [(await startReceiver(() => 503)).url, "log://"];
    for (const notice of [{}, ...Array(2).fill({ eventId: null, previous: "alarm" }), { current: "ok" }]) {
      await queue({ urls, ...notice });
      await courier.drain();
    }
    expect((await log({ status: "pending" })).map(({ current }) => current)).toEqual(["alarm", "ok"]);
    expect(await log({ status: "delivered" })).toHaveLength(4);
  });

  test("are shared by nodes, and taken from one that stalls, whose late word changes nothing", async () => {
    const { site, courier, courierWith, queue, log } = await post(dialect);
    const other = courierWith();
    const receiver = await startReceiver();
    await queue(...Array.from({ length: 40 }, (_, at) => ({ alarmId: `a${at % 20}`, urls: [receiver.url] })));
    await Promise.all([courier.drain(), other.drain()]);
    expect(receiver.calls.map(({ body }) => body.delivery_id).sort()).toEqual((await log()).map(({ id }) => id));

    const held = heldAnswer();
    receiver.answer = () => held.answer;
    await queue({ alarmId: "last", urls: [receiver.url] });
    const stalled = courier.drain();
    await vi.waitFor(() => expect(receiver.calls).toHaveLength(41), 10_000);
    receiver.answer = () => 200;
    await other.drain();
    expect(receiver.calls).toHaveLength(41);
    site.now += 3 * MINUTE;
    await other.drain();
    held.give(500);
    await stalled;
    expect(await log({ alarmId: "last" })).toMatchObject([{ status: "delivered", attempts: 2, httpStatus: 200 }]);
  });
});

test("a callback has Aodh's payload and the URL's password, which no log shows", async () => {
  const { site, courier, queue, log } = await post();
  const receiver = await startReceiver(({ path }) =>
    path === "/big" ? [200, {}, "x".repeat(1 << 20)] : [404, {}, "hush"],
  );
  const secret = sealAction(sealer, `http://me:hush@127.0.0.1:${receiver.port}/hush?sig=hush`);
  await queue({ urls: [secret, `${receiver.url}/big`, "log://"] });
  await courier.drain();
  const deliveries = await log();
  expect(deliveries.map(({ status }) => status)).toEqual(["failed", "delivered", "delivered"]);
  const [{ id }] = deliveries;
  const { headers, body } = receiver.calls.find(({ path }) => path === "/hush?sig=hush");
  expect(headers).toMatchObject({
    authorization: `Basic ${btoa("me:hush")}`,
    "content-type": "application/json",
    "x-openstack-request-id": `req-${id}`,
    "orzo-delivery-id": id,
  });
  expect(body).toEqual({
    alarm_name: "cpu",
    alarm_id: "a1",
    severity: "low",
    previous: "ok",
    current: "alarm",
    reason: "too high",
    reason_data: { most_recent: 9 },
    delivery_id: id,
    event_id: "e1",
    timestamp: "2026-01-15T12:00:00.000Z",
  });
  expect(site.logged).toContainEqual(expect.objectContaining({ action: "log://", alarm_id: "a1", current: "alarm" }));
  expect(JSON.stringify([deliveries, site.logged])).not.toContain("hush");
});

test("a slow receiver with more deliveries than a page delays no other", async () => {
  const { courier, queue } = await post();
  const held = heldAnswer();
  const slow = await startReceiver(() => held.answer);
  const quick = await startReceiver();
  await queue(...Array.from({ length: 150 }, (_, at) => ({ alarmId: `a${at}`, urls: [slow.url] })), {
    urls: [quick.url],
  });
  courier.start();
  await vi.waitFor(() => expect([slow.calls.length, quick.calls.length]).toEqual([AT_ONCE.receiver, 1]), 10_000);
});

test("a receiver that never answers times out, and is tried again", async () => {
  const { courierWith, queue, log } = await post();
  const held = heldAnswer();
  const { url } = await startReceiver(() => held.answer);
  await queue({ urls: [`${url}/hush`] });
  await courierWith({ timeout: SECOND / 20 }).drain();
  expect(await log()).toMatchObject([{ status: "pending", error: `${url} did not answer in 0.05 s` }]);
});

test("a node without the key leaves a delivery to one that has it", async () => {
  const { site, courier, courierWith, queue, log } = await post();
  const receiver = await startReceiver();
  await queue({ urls: [sealAction(sealer, `${receiver.url}/hook`)] });
  await courierWith({ rules: { allowedAddresses: [], sealer: sealerWith("another key".repeat(3)) } }).drain();
  expect(await log()).toMatchObject([{ status: "pending", error: expect.stringContaining("decrypted") }]);
  site.now += MINUTE;
  await courier.drain();
  expect(receiver.calls).toMatchObject([{ path: "/hook" }]);
});

test("a receiver's certificate is checked, unless the URL says not to", async () => {
  const { site, courier, courierWith, queue, log } = await post();
  const [cert, key] = Object.values(loopbackCertificate(scratchFolder())).map((file) => readFileSync(file, "utf8"));
  const { url } = await startReceiver(undefined, { cert, key });
  await queue({ urls: [url, `${url}?aodh-alarm-ssl-verify=0`] });
  await courier.drain();
  expect(await log()).toMatchObject([{ error: expect.stringContaining("certificate") }, { status: "delivered" }]);
  site.now += MINUTE;
  await courierWith({ connections: { ca: cert } }).drain();
  expect(await log({ status: "delivered" })).toHaveLength(2);
});

test("neither a name nor a redirect leads to an address that is not allowed", async () => {
  const { courierWith, queue, log } = await post();
  const inside = await startReceiver();
  const allowed = await startReceiver(() => [307, { location: `http://inside.test:${inside.port}/` }]);
  await queue({ urls: [`http://inside.test:${inside.port}/`, inside.url, `http://allowed.test:${allowed.port}/`] });
  const connections = { resolve: async () => ["127.0.0.1"] };
  await courierWith({ rules: { sealer, allowedAddresses: ["allowed.test"] }, connections }).drain();
  const refused = { status: "failed", error: expect.stringMatching(/^\D*alarms.allowed_addresses/) };
  expect(await log()).toMatchObject([refused, refused, { status: "failed", httpStatus: 307 }]);
  expect(inside.calls).toEqual([]);
});

test("a project sees its own deliveries, and its members retry them", async () => {
  const { core, queue, log } = await post();
  await queue({ urls: ["log://a", "log://b"] });
  const [first, second] = await log();
  expect(await listDeliveries(core, redReader, { marker: second.id })).toEqual([first]);
  expect(await listDeliveries(core, bob)).toEqual([]);
  await expect(retryDelivery(core, bob, first.id)).rejects.toMatchObject({ kind: "not-found" });
  await expect(retryDelivery(core, redReader, first.id)).rejects.toMatchObject({ kind: "forbidden" });
});
