import { fileURLToPath } from "node:url";
import { type Logger, OrzoError } from "../base/index.ts";
import { openFileStore } from "./file.ts";
import type { ObjectStore } from "./object-store.ts";
import { StoreUrl } from "./store-url.ts";

/** Each driver's libraries load only when it is used. */
const DRIVERS: Record<string, (url: string, log: Logger) => Promise<ObjectStore>> = {
  file(url) {
    if (url.startsWith("file:///")) return openFileStore(fileURLToPath(url));
    throw new OrzoError("invalid", "A file:// URL needs an absolute path, such as file:///var/lib/orzo");
  },
  ceph: async (url) => (await import("./ceph.ts")).openCephStore(new StoreUrl(url)),
  s3: async (url) => (await import("./s3.ts")).openS3Store(new StoreUrl(url)),
  swift: async (url) => (await import("./swift.ts")).openSwiftStore(new StoreUrl(url)),
  redis: async (url, log) => (await import("./redis.ts")).openRedisStore(url, log),
  rediss: (url, log) => DRIVERS.redis(url, log),
};

export const STORAGE_SCHEMES = Object.keys(DRIVERS);

export const schemeOf = (url: string): string => url.slice(0, Math.max(url.indexOf("://"), 0));

export async function openObjectStore(url: string, log: Logger): Promise<ObjectStore> {
  if (STORAGE_SCHEMES.includes(schemeOf(url))) return DRIVERS[schemeOf(url)](url, log);
  throw new OrzoError("invalid", `A storage URL must start with one of ${STORAGE_SCHEMES.join("://, ")}://`);
}
