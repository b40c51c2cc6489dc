import { Flow, systemClock } from "@orzo/core";
import { expect, test, vi } from "vitest";
import { settingsSchema } from "../config/schema.ts";
import { startUdpCollector } from "./collector.ts";

const LISTENING = { "collector.udp_address": "127.0.0.1", "collector.udp_port": "0" };

test.each([
  [LISTENING, 1],
  [{ ...LISTENING, "publisher.telemetry_secret": "ours" }, 0],
  [{}, 0],
])("with %j the collector warns of the public secret %i times", async (given, times) => {
  const core = { flow: new Flow(systemClock), log: { info() {}, warn: vi.fn() } };
  const stop = await startUdpCollector(core, settingsSchema.parse(given), {});
  await stop();
  expect(core.log.warn.mock.calls).toEqual(Array(times).fill([{}, expect.stringContaining("telemetry_secret")]));
});
