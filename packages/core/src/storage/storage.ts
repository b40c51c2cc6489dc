import type { Logger } from "../base/index.ts";
import { openObjectStore, schemeOf } from "./drivers.ts";
import { MeteredStore, type OperationCounts } from "./metered.ts";
import type { ObjectStore } from "./object-store.ts";

/** Objects whose names start with this go to the store for incoming. */
export const INCOMING_PREFIX = "incoming-";

export interface StorageUrls {
  storageUrl: string;
  /** Without one, incoming shares the blocks' store. */
  incomingUrl?: string;
}

export interface StoreUsage {
  holds: "blocks" | "incoming" | "all";
  driver: string;
  operations: OperationCounts;
}

type Part = Omit<StoreUsage, "operations"> & { store: MeteredStore };

/** The one or two stores of a site, as one. */
export class Storage implements ObjectStore {
  private constructor(private readonly parts: readonly Part[]) {}

  static async open({ storageUrl, incomingUrl = storageUrl }: StorageUrls, log: Logger): Promise<Storage> {
    const open = async (holds: Part["holds"], url: string): Promise<Part> => ({
      holds,
      driver: schemeOf(url),
      store: new MeteredStore(await openObjectStore(url, log)),
    });
    if (incomingUrl === storageUrl) return new Storage([await open("all", storageUrl)]);
    const blocks = await open("blocks", storageUrl);
    try {
      return new Storage([blocks, await open("incoming", incomingUrl)]);
    } catch (error) {
      await blocks.store.close();
      throw error;
    }
  }

  get usage(): StoreUsage[] {
    return this.parts.map(({ holds, driver, store }) => ({ holds, driver, operations: structuredClone(store.counts) }));
  }

  put(name: string, bytes: Uint8Array): Promise<void> {
    return this.#storeOf(name).put(name, bytes);
  }

  read(name: string, offset: number, length: number): Promise<Uint8Array> {
    return this.#storeOf(name).read(name, offset, length);
  }

  delete(name: string): Promise<void> {
    return this.#storeOf(name).delete(name);
  }

  async *list(prefix: string): AsyncIterable<string> {
    for (const { store } of this.parts) {
      for await (const name of store.list(prefix)) if (this.#storeOf(name) === store) yield name;
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.parts.map(({ store }) => store.close()));
  }

  #storeOf(name: string): ObjectStore {
    return this.parts[name.startsWith(INCOMING_PREFIX) ? this.parts.length - 1 : 0].store;
  }
}
