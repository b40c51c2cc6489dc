import { entryOf, type Micros, OrzoError, pacer, type TimeRange } from "../base/index.ts";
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
import { EMPTY_TABLE, eraseTime, lowerBound, mergeTables, sliceTime, type Table } from "../series/table.ts";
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
  type Tombstone,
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

const SELECTIONS_BETWEEN_PAUSES = 256;

/** An object that a read needs, and what has been fetched of it. Damage leaves it without an index or a decoder. */
interface Opened {
  object: StoredObject;
  index: ObjectIndex | null;
  /** Of all the selections. */
  chunks: number[];
  decoder: ChunkDecoder | null;
}

/** What one object has for one selection: these of `opened.chunks`, and perhaps tombstones. */
interface Piece {
  opened: Opened;
  from: number;
  to: number;
}

/** Finds each piece's chunks, once its object's index is there. Returns how many rows they hold. */
function findChunks(pieces: readonly Piece[], selection: Selection): number {
  let rows = 0;
  for (let at = 0; at < pieces.length; at++) {
    const piece = pieces[at];
    const { object, index, chunks } = piece.opened;
    if (!index) continue;
    const { series } = index.chunks;
    piece.from = chunks.length;
    for (let chunk = lowerBound(series, selection.series); chunk < series.length; chunk++) {
      if (series[chunk] !== selection.series) break;
      if (!overlaps(index, chunk, selection)) continue;
      if (object.kind === "incoming" && !isOnTrack(object, index, chunk, selection.track)) continue;
      chunks.push(chunk);
      rows += rowCountOf(index, chunk);
    }
    piece.to = chunks.length;
  }
  return rows;
}

function erased(tables: Table[], tombstones: readonly Tombstone[], series: number): Table[] {
  const own = tombstones.filter((tombstone) => tombstone.series === series);
  return tables.map((table) => own.reduce(eraseTime, table));
}

/** The pieces are in commit order. */
function assemble(selection: Selection, pieces: Piece[] | undefined): Table {
  const { series, stop, columns, floor, carried } = selection;
  if (!pieces) return carried ?? EMPTY_TABLE;
  const start = Math.max(selection.start, floor ?? 0);
  let tables = carried ? [carried] : [];
  for (let at = 0; at < pieces.length; at++) {
    const { opened, from, to } = pieces[at];
    const { index, decoder, chunks } = opened;
    if (index && index.tombstones.length > 0) tables = erased(tables, index.tombstones, series);
    if (!decoder) continue;
    for (let next = from; next < to; next++) tables.push(sliceTime(decoder.decode(chunks[next], columns), start, stop));
  }
  return mergeTables(tables);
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
    const opened = new Map<StoredObject, Opened>();
    const pieces = selections.map((selection) => this.#piecesFor(selection, opened));
    const open = async (one: Opened) => {
      one.index = await this.index(one.object);
    };
    await Promise.all([...opened.values()].filter((one) => !one.index).map(open));

    const plans = new Map<Selection, Piece[]>();
    const pause = pacer();
    let rows = 0;
    for (let at = 0; at < selections.length; at++) {
      if (pieces[at].length === 0) continue;
      plans.set(selections[at], pieces[at]);
      rows += findChunks(pieces[at], selections[at]);
      if (rows > MAX_ROWS_READ) {
        throw new OrzoError(
          "too-large",
          `This would read over ${MAX_ROWS_READ} stored points; ask for less time or fewer metrics`,
        );
      }
      if (at % SELECTIONS_BETWEEN_PAUSES === 0) await pause();
    }

    const fetch = async (one: Opened) => {
      const source = await this.source(one.object, one.chunks);
      if (source) one.decoder = new ChunkDecoder(source, this.findings.add);
    };
    await Promise.all([...opened.values()].filter((one) => one.chunks.length > 0).map(fetch));
    return (selection) => assemble(selection, plans.get(selection));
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
    if (this.view.damage.size === 0 && this.findings.isEmpty) return [];
    const touching = [...this.view.damage.values(), ...this.findings.all].filter(
      (damage) => damage.lastTime >= start && damage.firstTime < stop && touchesSeries(damage, series),
    );
    return [...new Map(touching.map((damage) => [damage.objectName, damage])).values()];
  }

  #piecesFor({ series, track, start, stop }: Selection, opened: Map<StoredObject, Opened>): Piece[] {
    const pieces: Piece[] = [];
    if (start >= stop) return pieces;
    const objects = this.view.objectsOf(series);
    for (let at = 0; at < objects.length; at++) {
      const object = objects[at];
      if (object.lastTime < start || object.firstTime >= stop || !mayHold(object, track)) continue;
      let one = opened.get(object);
      if (!one) {
        one = { object, index: this.objects.cachedIndex(object) ?? null, chunks: [], decoder: null };
        opened.set(object, one);
      }
      pieces.push({ opened: one, from: 0, to: 0 });
    }
    return pieces;
  }

  /** Opens objects from the newest back, until the rest end too early to matter. */
  async #latestBefore(series: number, time: Micros, track?: Track): Promise<Latest> {
    const objects = this.view
      .objectsOf(series)
      .filter((object) => object.firstTime < time && (!track || mayHold(object, track)));
    const latest: Latest = { time: -Infinity, exact: true, tracks: new Map() };
    let isErased = false;
    for (const object of objects.sort((a, b) => b.lastTime - a.lastTime)) {
      if (object.lastTime < latest.time && !isErased) break;
      const index = this.objects.cachedIndex(object) ?? (await this.index(object));
      if (!index) continue;
      isErased ||= index.tombstones.some((tombstone) => tombstone.series === series);
      for (const chunk of chunksOf(index, series)) {
        if (firstTimeOf(index, chunk) >= time || (track && !isOnTrack(object, index, chunk, track))) continue;
        const straddles = lastTimeOf(index, chunk) >= time;
        latest.time = Math.max(latest.time, straddles ? firstTimeOf(index, chunk) : lastTimeOf(index, chunk));
        latest.exact &&= !straddles;
        const found = trackOf(object, index, chunk);
        latest.tracks.set(trackKey(found), found);
      }
    }
    return isErased ? { ...latest, time: -Infinity, exact: false } : latest;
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
