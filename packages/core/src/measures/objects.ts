import { LRUCache } from "lru-cache";
import pLimit from "p-limit";
import { OrzoError, sumOf } from "../base/index.ts";
import type { Catalog } from "../indexer/catalog/catalog.ts";
import { Outdated } from "../indexer/catalog/commit.ts";
import type { StoredObject } from "../indexer/catalog/stored-object.ts";
import { CorruptData } from "../series/bytes.ts";
import { ObjectNotFound, type ObjectStore, ObjectUnreadable } from "../storage/index.ts";
import type { Span } from "./format/chunk-decoder.ts";
import { decodeIndex, type ObjectIndex } from "./format/object-index.ts";
import { exists, markerFor } from "./store-marker.ts";

/** Up to this size an object is fetched whole with its index, since a second operation would cost more. */
const SMALL_OBJECT = 256 * 1024;

/** After this many separate reads of an object, it is fetched whole. */
const MAX_SPANS = 8;

/** An object whose medium fails this many reads in a row counts as damaged, or it would hold up metricd for ever. */
const MAX_READ_ATTEMPTS = 3;

const MAX_OPERATIONS_IN_FLIGHT = 32;

export interface NewObject {
  name: string;
  bytes: Uint8Array;
  index: ObjectIndex;
}

interface Cached {
  index?: ObjectIndex;
  spans: Span[];
}

const sizeOf = ({ index, spans }: Cached): number =>
  1024 +
  sumOf(spans, (span) => span.bytes.length) +
  (index ? 8 * (4 * index.chunks.series.length + 5 * index.times.rows.length) : 0);

/**
 * The object store behind a cache, which is always valid because objects never change.
 * Reads throw Outdated if the object has been replaced, and CorruptData if it is lost or its index is damaged.
 */
export class Objects {
  readonly #cache: LRUCache<string, Cached>;
  readonly #limit = pLimit(MAX_OPERATIONS_IN_FLIGHT);

  constructor(
    readonly store: ObjectStore,
    private readonly catalog: Catalog,
    /** A size in bytes, or another's cache to share. */
    cache: number | Objects,
  ) {
    this.#cache =
      cache instanceof Objects ? cache.#cache : new LRUCache({ maxSize: Math.max(cache, 1), sizeCalculation: sizeOf });
  }

  /** What was just written is read next, by metricd at least, so it is cached too. */
  async put({ name, bytes, index }: NewObject): Promise<void> {
    await this.store.put(name, bytes);
    this.#cache.set(name, { index, spans: [{ start: 0, bytes }] });
  }

  delete(name: string): Promise<void> {
    this.forget(name);
    return this.#limit(() => this.store.delete(name));
  }

  forget(name: string): void {
    this.#cache.delete(name);
  }

  cachedIndex(object: StoredObject): ObjectIndex | undefined {
    return this.#cache.get(object.name)?.index;
  }

  async index(object: StoredObject): Promise<ObjectIndex> {
    const cached = this.cachedIndex(object);
    if (cached) return cached;
    const { bytes } = await this.span(object, 0, object.size <= SMALL_OBJECT ? object.size : object.indexSize);
    const index = decodeIndex(bytes, object.size);
    const spans = this.#spansOf(object).filter((span) => span.start + span.bytes.length > object.indexSize);
    this.#cache.set(object.name, { index, spans });
    return index;
  }

  /** Holds the range, unless the object was cut short. Costs one operation at most. */
  async span(object: StoredObject, start: number, end: number): Promise<Span> {
    const known = this.#spansOf(object);
    const cached = known.find((span) => span.start <= start && span.start + span.bytes.length >= end);
    if (cached) return cached;

    const [from, to] = known.length < MAX_SPANS ? [start, end] : [0, object.size];
    const span = { start: from, bytes: await this.#read(object, from, to - from) };
    const others = this.#spansOf(object).filter((other) => other.start < from || other.start + other.bytes.length > to);
    this.#cache.set(object.name, { index: this.cachedIndex(object), spans: [...others, span] });
    return span;
  }

  #spansOf(object: StoredObject): Span[] {
    return this.#cache.get(object.name)?.spans ?? [];
  }

  async #read(object: StoredObject, offset: number, length: number): Promise<Uint8Array> {
    let failure: ObjectNotFound | ObjectUnreadable | undefined;
    for (let attempt = 0; attempt < MAX_READ_ATTEMPTS && !(failure instanceof ObjectNotFound); attempt++) {
      try {
        return await this.#limit(() => this.store.read(object.name, offset, length));
      } catch (error) {
        if (!(error instanceof ObjectNotFound || error instanceof ObjectUnreadable)) throw error;
        failure = error;
      }
    }
    if (!(await this.catalog.current()).has(object)) throw new Outdated();
    // An unmounted volume makes every object look lost. That must not be written off as damage.
    if (!(await exists(this.store, markerFor(object.name, this.catalog.storeId)))) {
      throw new OrzoError("unavailable", "The storage has disappeared; is it still mounted?", { retryAfterSeconds: 5 });
    }
    throw new CorruptData(failure?.reason);
  }
}
