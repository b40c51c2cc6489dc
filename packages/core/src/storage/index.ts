import { fileURLToPath } from "node:url";
import { OrzoError } from "../base/index.ts";
import { openFileStore } from "./file.ts";
import type { ObjectStore } from "./object-store.ts";

export { ObjectNotFound, type ObjectStore, ObjectUnreadable } from "./object-store.ts";

export function openObjectStore(url: string): Promise<ObjectStore> {
  if (url.startsWith("file:///")) return openFileStore(fileURLToPath(url));
  throw new OrzoError("invalid", "storage.url must be file:// and an absolute path, such as file:///var/lib/orzo");
}
