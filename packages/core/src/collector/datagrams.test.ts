import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { SECRET, sampleOf } from "../../test/publishers.ts";
import { Stage } from "../base/index.ts";
import { parseJson, toJson } from "../expression/index.ts";
import { packMessage, sampleMessage, unpackMessage } from "../pipeline/wire/index.ts";
import { DatagramCollector } from "./index.ts";

const datagramOf = (changes, secret = SECRET) => packMessage(sampleMessage(sampleOf(changes), secret));

function collectorWith(accept, secret = SECRET) {
  const stage = new Stage(() => 0);
  return { stage, collector: new DatagramCollector({ accept }, stage, secret) };
}

test.each([
  ["bad signature", "cpu of vm-1", datagramOf({}, "another")],
  ["bad signature", "cpu of vm-1", datagramOf({}, "")],
  ["bad signature", "cpu of vm-1", packMessage({ ...sampleMessage(sampleOf(), SECRET), counter_volume: 2 })],
  ["malformed", "counter_volume must be a finite number", datagramOf({ volume: Number.NaN })],
  ["malformed", "counter_type must be", datagramOf({ type: "rate" })],
  ["malformed", "resource_id must be", datagramOf({ resource_id: null })],
  ["malformed", "not an object", packMessage(7)],
  ["malformed", "path is over", packMessage({ message_signature: "", ["k".repeat(2000)]: 1 })],
  ["unreadable message", "ends too soon", datagramOf().subarray(0, 100)],
  ["unreadable message", "ends too soon", Buffer.from("ddffffffff", "hex")],
  ["unreadable message", "nested more than 100", Buffer.alloc(60_000, 0x91)],
  ["unreadable message", "more follows", Buffer.from("{}")],
])("a datagram is counted as %s (%s), and costs only itself", async (reason, example, datagram) => {
  const accept = vi.fn();
  const { stage, collector } = collectorWith(accept);
  collector.receive(datagram, "here");
  collector.receive(datagramOf(), "here");
  expect(await collector.stop()).toBe(0);
  const { message_signature } = sampleMessage(sampleOf(), SECRET);
  expect(accept.mock.calls).toEqual([[{ samples: [sampleOf({ message_signature })], events: [] }]]);
  expect(stage).toMatchObject({ received: 2, passed: 1 });
  expect([...stage.refusals.values()]).toMatchObject([{ reason, count: 1, example: expect.stringContaining(example) }]);
});

test("samples wait while the intake is down, up to a limit", async () => {
  const accept = vi.fn().mockRejectedValueOnce(new Error("down"));
  const { stage, collector } = collectorWith(accept, "");
  const large = datagramOf({ resource_metadata: { text: "x".repeat(60_000) } }, "");
  for (let count = 0; count < 600; count++) collector.receive(large, "here");
  await expect.poll(() => accept.mock.calls.length).toBeGreaterThan(0);
  expect(await collector.stop()).toBe(0);
  const fitting = Math.floor((32 << 20) / large.length);
  expect(accept.mock.calls.map(([{ samples }]) => samples.length)).toEqual([fitting, fitting]);
  expect(stage.refusals.get("too many samples are waiting").count).toBe(600 - fitting);
});

test("stopping says how many samples the intake never took", async () => {
  const { collector } = collectorWith(() => Promise.reject(new Error("down")));
  collector.receive(datagramOf(), "here");
  expect(await collector.stop()).toBe(1);
});

test("MessagePack gives back any JSON value", () => {
  const wide = fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n).map(String);
  const property = fc.property(fc.oneof(fc.json(), wide, fc.integer().map(String)), (json) => {
    const value = parseJson(json);
    fc.pre(!/\d{20}/.test(json) || /^-?\d+$/.test(json));
    expect(toJson(unpackMessage(packMessage(value)))).toBe(toJson(value));
  });
  fc.assert(property, { seed: 7, numRuns: 300 });
});
