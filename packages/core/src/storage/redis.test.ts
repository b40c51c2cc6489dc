import { randomUUID } from "node:crypto";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { freePort } from "../../../../scripts/lib/loopback.mjs";
import { NEEDS } from "../../../../scripts/lib/needs.mjs";
import { startRedis } from "../../../../scripts/lib/redis.mjs";
import { openForTest, testStoreContract } from "../../test/store-contract.ts";

describe.skipIf(!NEEDS.redis.isMet())("the Redis driver", () => {
  let redis = {};
  beforeAll(async () => {
    redis = await startRedis();
  });
  afterAll(() => redis.stop());

  testStoreContract(() => `${redis.url}/2?prefix=${randomUUID()}:`);

  test("says what is wrong with a connection, without the password", async () => {
    const wrong = redis.url.replace(/:[^:]*@/, ":not-this@");
    await expect(openForTest(wrong)).rejects.toMatchObject({
      message: "Redis refused the credentials",
      cause: undefined,
    });
    await expect(openForTest(`${redis.url}/99`)).rejects.toThrow("DB index is out of range");
    await expect(openForTest(`redis://127.0.0.1:${await freePort()}`)).rejects.toMatchObject({ retryAfterSeconds: 5 });
  });

  test("warns of a Redis that can forget, and names a full one", async () => {
    onTestFinished(() => void redis.command("config", "set", "appendfsync", "always", "maxmemory", "0"));
    redis.command("config", "set", "appendfsync", "everysec", "maxmemory", "1");
    const log = { warn: vi.fn() };
    const store = await openForTest(redis.url, log);
    expect(log.warn.mock.calls).toEqual([[{}, expect.stringContaining("appendfsync is everysec")]]);
    await expect(store.put("more", Uint8Array.of(1))).rejects.toMatchObject({ kind: "storage-full" });
  });
});
