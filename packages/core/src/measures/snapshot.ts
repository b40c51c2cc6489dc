import { entryOf, type Micros, OrzoError, sumOf, type TimeRange } from "../base/index.ts";
import {
  type Damage,
  RAW,
  type StoredObject,
  type Track,
  touchesSeries,
  trackKey,
} from "../indexer/catalog/stored-object.ts";
import type { CatalogView } from "../indexer/catalog/view.ts";
import { CorruptData } from "../series/bytes.ts";
import { eraseTime, mergeTables, sliceTime, type Table } from "../series/table.ts";
import { ChunkDecoder, type Source } from "./format/chunk-decoder.ts";
import { Findings, wholeObject } from "./format/findings.ts";
import {
  byteRangeOf,
  chunksOf,
  firstTimeOf,
  lastTimeOf,
  type ObjectIndex,
  overlaps,
  rowCountOf,
} from "./format/object-index.ts";
import { isOnTrack, mayHold, trackOf } from "./format/tracks.ts";
import type { Objects } from "./objects.ts";

export interface Selection extends TimeRange {
  series: number;
  track: Track;
  /** All of them, if not given. */
  columns?: readonly string[];
  /** Stored rows before this time are left over from before a roll-up, and `carried` stands for them. */
  floor?: Micros;
  carried?: Table;
}

/** Bounds the time and memory of one read: about a month of 20,000 metrics that are polled every five minutes. */
const MAX_ROWS_READ = 200_000_000;

/** What the indexes alone say about a series' last row before some time. */
interface Latest {
  /** Not after that row. -Infinity if there may be none. */
  time: Micros;
  exact: boolean;
  tracks: Map<string, Track>;
}

/** Reads the store as of one view. Damage costs the rows that it touches, and is collected in `findings`. */
export class Snapshot {
  readonly findings: Findings;
  readonly #opening = new Map<StoredObject, Promise<ObjectIndex | null>>();

  constructor(
    readonly view: CatalogView,
    private readonly objects: Objects,
    readonly now: Micros,
  ) {
    this.findings = new Findings(now);
  }

  /** Null if it cannot be read. */
  index(object: StoredObject): Promise<ObjectIndex | null> {
    return entryOf(this.#opening, object, () => this.#unlessDamaged(object, this.objects.index(object)));
  }

  /** The object with the bytes of some chunks, or of all. Null if it cannot be read. */
  async source(object: StoredObject, chunks?: readonly number[]): Promise<Source | null> {
    // When everything is wanted, fetching it first saves the index an operation of its own.
    const whole = chunks ? undefined : await this.#unlessDamaged(object, this.objects.span(object, 0, object.size));
    const index = whole === null ? null : await this.index(object);
    if (!index) return null;
    const span =
      whole ?? (await this.#unlessDamaged(object, this.objects.span(object, ...byteRangeOf(index, chunks ?? []))));
    return span && { object, index, span };
  }

  /**
   * Fetches what the selections need, in at most two operations for each object. The function returned decodes one
   * selection, so that a caller need not hold them all at once.
   */
  async load(selections: readonly Selection[]): Promise<(selection: Selection) => Table> {
    const candidates = selections.map((selection) => this.#objectsFor(selection));
    const indexes = new Map(
      await Promise.all(
        [...new Set(candidates.flat())].map(async (object) => [object, await this.index(object)] as const),
      ),
    );

    const needed = new Map<StoredObject, number[]>();
    const plans = new Map<Selection, { object: StoredObject; index: ObjectIndex; chunks: number[] }[]>();
    let rows = 0;
    for (const [at, selection] of selections.entries()) {
      const plan = [];
      for (const object of candidates[at]) {
        const index = indexes.get(object);
        if (!index) continue;
        const chunks = chunksOf(index, selection.series).filter(
          (chunk) => isOnTrack(object, index, chunk, selection.track) && overlaps(index, chunk, selection),
        );
        if (chunks.length > 0 || index.tombstones.length > 0) plan.push({ object, index, chunks });
        if (chunks.length > 0) entryOf(needed, object, () => []).push(...chunks);
        rows += sumOf(chunks, (chunk) => rowCountOf(index, chunk));
      }
      if (rows > MAX_ROWS_READ) {
        throw new OrzoError(
          "too-large",
          `This would read over ${MAX_ROWS_READ} stored points; ask for less time or fewer metrics`,
        );
      }
      plans.set(selection, plan);
    }

    const decoders = new Map<StoredObject, ChunkDecoder>();
    for (const source of await Promise.all(Array.from(needed, ([object, chunks]) => this.source(object, chunks)))) {
      if (source) decoders.set(source.object, new ChunkDecoder(source, this.findings.add));
    }

    return (selection) => {
      let tables = selection.carried ? [selection.carried] : [];
      for (const { object, index, chunks } of plans.get(selection) ?? []) {
        for (const tombstone of index.tombstones) {
          if (tombstone.series === selection.series) tables = tables.map((table) => eraseTime(table, tombstone));
        }
        for (const chunk of chunks) {
          const table = decoders.get(object)?.decode(chunk, selection.columns);
          if (table) tables.push(sliceTime(table, Math.max(selection.start, selection.floor ?? 0), selection.stop));
        }
      }
      return mergeTables(tables);
    };
  }

  /** A time from which to select, so as to get the series' last raw point before `time`. */
  async reachBack(series: number, time: Micros): Promise<Micros> {
    return (await this.#latestBefore(series, time, RAW)).time;
  }

  /** The time of the series' newest row that is not in the future. */
  async newestTime(series: number): Promise<Micros | null> {
    const stop = this.now + 1;
    const latest = await this.#latestBefore(series, stop);
    let newest = latest.time;
    if (!latest.exact) {
      const selections = Array.from(latest.tracks.values(), (track) => ({
        series,
        track,
        start: latest.time,
        stop,
        columns: [],
      }));
      const decode = await this.load(selections);
      newest = Math.max(...selections.map((selection) => decode(selection).times.at(-1) ?? -Infinity));
    }
    return newest === -Infinity ? null : newest;
  }

  /** The time from which the series' retention counts back. */
  async retentionAnchor(series: number): Promise<Micros | null> {
    const newest = await this.newestTime(series);
    const { anchor } = this.view.stateOf(series);
    return anchor > 0 ? Math.max(newest ?? 0, Math.min(anchor, this.now)) : newest;
  }

  /** The damage, listed or just found, that may have cost the series rows in the range. */
  damageTo(series: number, { start, stop }: TimeRange): Damage[] {
    const touching = [...this.view.damage.values(), ...this.findings.all].filter(
      (damage) => damage.lastTime >= start && damage.firstTime < stop && touchesSeries(damage, series),
    );
    return [...new Map(touching.map((damage) => [damage.objectName, damage])).values()];
  }

  #objectsFor({ series, track, start, stop }: Selection): StoredObject[] {
    if (start >= stop) return [];
    return this.view
      .objectsOf(series)
      .filter((object) => mayHold(object, track) && object.lastTime >= start && object.firstTime < stop);
  }

  /** Opens objects from the newest back, until the rest end too early to matter. */
  async #latestBefore(series: number, time: Micros, track?: Track): Promise<Latest> {
    const objects = this.view
      .objectsOf(series)
      .filter((object) => object.firstTime < time && (!track || mayHold(object, track)));
    const latest: Latest = { time: -Infinity, exact: true, tracks: new Map() };
    let erased = false;
    for (const object of objects.sort((a, b) => b.lastTime - a.lastTime)) {
      if (object.lastTime < latest.time && !erased) break;
      const index = this.objects.cachedIndex(object) ?? (await this.index(object));
      if (!index) continue;
      erased ||= index.tombstones.some((tombstone) => tombstone.series === series);
      for (const chunk of chunksOf(index, series)) {
        if (firstTimeOf(index, chunk) >= time || (track && !isOnTrack(object, index, chunk, track))) continue;
        const straddles = lastTimeOf(index, chunk) >= time;
        latest.time = Math.max(latest.time, straddles ? firstTimeOf(index, chunk) : lastTimeOf(index, chunk));
        latest.exact &&= !straddles;
        const found = trackOf(object, index, chunk);
        latest.tracks.set(trackKey(found), found);
      }
    }
    return erased ? { ...latest, time: -Infinity, exact: false } : latest;
  }

  async #unlessDamaged<Result>(object: StoredObject, reading: Promise<Result>): Promise<Result | null> {
    try {
      return await reading;
    } catch (error) {
      if (!(error instanceof CorruptData)) throw error;
      this.findings.add(wholeObject(object, error.message));
      return null;
    }
  }
}
