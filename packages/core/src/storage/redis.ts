import type { Redis } from "ioredis";
import type { Logger } from "../base/index.ts";
import { ObjectNotFound, type ObjectStore } from "./object-store.ts";
import { connectRedis, explainRedis } from "./redis-client.ts";

/** Without these, Redis can forget what it has acknowledged. */
const DURABLE = { appendonly: "yes", appendfsync: "always", "maxmemory-policy": "noeviction" };

function fail(error: unknown): never {
  throw explainRedis(error);
}

/** One string for each object. */
class RedisStore implements ObjectStore {
  constructor(
    private readonly redis: Redis,
    private readonly prefix: string,
  ) {}

  async put(name: string, bytes: Uint8Array): Promise<void> {
    await this.redis.set(this.prefix + name, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)).catch(fail);
  }

  async read(name: string, offset: number, length: number): Promise<Uint8Array> {
    const key = this.prefix + name;
    const bytes = await this.redis.getrangeBuffer(key, offset, offset + Math.max(length, 1) - 1).catch(fail);
    // To GETRANGE a missing key is an empty one.
    if (bytes.length === 0 && (await this.redis.exists(key).catch(fail)) === 0) throw new ObjectNotFound(name);
    return bytes.subarray(0, length);
  }

  async delete(name: string): Promise<void> {
    await this.redis.unlink(this.prefix + name).catch(fail);
  }

  async *list(prefix: string): AsyncIterable<string> {
    // SCAN may give a key twice.
    const seen = new Set<string>();
    let cursor = "0";
    do {
      const page = await this.redis
        .scan(cursor, "MATCH", `${this.prefix}${prefix}*`, "COUNT", 1000, "TYPE", "string")
        .catch(fail);
      for (const key of page[1]) {
        if (!seen.has(key)) yield key.slice(this.prefix.length);
        seen.add(key);
      }
      cursor = page[0];
    } while (cursor !== "0");
  }

  async close(): Promise<void> {
    this.redis.disconnect();
  }
}

export async function openRedisStore(url: string, log: Logger): Promise<ObjectStore> {
  const { redis, prefix } = await connectRedis(url);
  for (const [option, needed] of Object.entries(DURABLE)) {
    // A managed Redis may not tell.
    const reply = await redis.config("GET", option).catch(() => []);
    const actual = Object.values(reply as object).at(-1) ?? needed;
    if (actual !== needed)
      log.warn({}, `Redis can lose acknowledged measures: its ${option} is ${actual}, not ${needed}`);
  }
  return new RedisStore(redis, prefix);
}
