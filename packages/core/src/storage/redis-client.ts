import { Redis } from "ioredis";
import { messageOf, OrzoError } from "../base/index.ts";
import { misconfigured, outage, outOfSpace } from "./object-store.ts";

export function explainRedis(error: unknown): OrzoError {
  // Only the message: the error also holds the command, which may be AUTH.
  const message = messageOf(error);
  if (/^(OOM|MISCONF)/.test(message)) return outOfSpace(`Redis takes no more writes: ${message}`);
  if (/^(NOAUTH|WRONGPASS|NOPERM)/.test(message)) return misconfigured("Redis refused the credentials");
  return outage(`Redis is not answering: ${message}`);
}

/** `redis://[USER:PASSWORD@]HOST[:PORT][/DATABASE][?prefix=orzo:]`. Commands fail at once while it reconnects. */
export async function connectRedis(address: string): Promise<{ redis: Redis; prefix: string }> {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (
    !url?.hostname ||
    !/^\/?\d*$/.test(url.pathname) ||
    [...url.searchParams.keys()].some((key) => key !== "prefix")
  ) {
    throw new OrzoError("invalid", "A Redis URL is redis://[USER:PASSWORD@]HOST[:PORT][/DATABASE][?prefix=TEXT]");
  }
  const prefix = url.searchParams.get("prefix") ?? "orzo:";
  if (!/^[\w:.-]*$/.test(prefix)) throw new OrzoError("invalid", "A Redis prefix has only letters, digits and :._-");
  url.search = "";

  const redis = new Redis(url.href, {
    lazyConnect: true,
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    connectTimeout: 5000,
    commandTimeout: 30_000,
  });
  let failure: unknown;
  redis.on("error", (error) => {
    failure = error;
  });
  try {
    await redis.connect();
    // A database that does not exist is only reported, and would otherwise become database 0.
    if (failure) throw failure;
    return { redis, prefix };
  } catch (error) {
    redis.disconnect();
    throw explainRedis(failure ?? error);
  }
}
