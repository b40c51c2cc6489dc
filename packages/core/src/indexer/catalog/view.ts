import { groupBy, sumOf } from "../../base/index.ts";
import {
  type SeriesState,
  type ShardProgress,
  type ShardSeries,
  STATUS,
  shardOf,
  slotOf,
  stateIn,
  UNTOUCHED_PROGRESS,
  UNTOUCHED_SERIES,
} from "./shard.ts";
import type { Block, Damage, Incoming, StoredObject } from "./stored-object.ts";

export interface CatalogMarks {
  head: number;
  renamed: number;
}

/** All that changed between two numbers. */
export interface CatalogDelta {
  marks: CatalogMarks;
  added: StoredObject[];
  removed?: StoredObject[];
  progress?: [shard: number, ShardProgress][];
  series?: [shard: number, ShardSeries][];
  damage?: Damage[];
}

function changed<Object extends StoredObject>(before: readonly Object[], added: Object[], gone: Set<string>): Object[] {
  const kept = gone.size === 0 ? before : before.filter((object) => !gone.has(object.name));
  return kept.concat(added).sort((a, b) => a.lastCommit - b.lastCommit);
}

function withEntries<Key, Value>(map: ReadonlyMap<Key, Value>, entries: [Key, Value][] = []): ReadonlyMap<Key, Value> {
  return entries.length === 0 ? map : new Map([...map, ...entries]);
}

/** Those that span the series, and hold a commit later than `after`. */
function covering(objects: readonly StoredObject[], series: number, after: number): StoredObject[] {
  const found = [];
  for (let at = 0; at < objects.length; at++) {
    const object = objects[at];
    if (object.firstSeries <= series && series <= object.lastSeries && object.lastCommit > after) found.push(object);
  }
  return found;
}

const isBlock = (object: StoredObject): object is Block => object.kind !== "incoming";

/** The catalog as of one number. It never changes, so whoever holds one sees a consistent store. */
export class CatalogView {
  static readonly EMPTY = new CatalogView({ head: -1, renamed: 0 }, [], new Map(), new Map(), new Map(), new Map());

  /** The measures that metricd has yet to fold. */
  readonly backlog: number;

  private constructor(
    readonly marks: CatalogMarks,
    /** In commit order. */
    readonly incoming: readonly Incoming[],
    /** By shard, each in commit order. */
    readonly blocks: ReadonlyMap<number, readonly Block[]>,
    private readonly progress: ReadonlyMap<number, ShardProgress>,
    private readonly series: ReadonlyMap<number, ShardSeries>,
    /** By object name. */
    readonly damage: ReadonlyMap<string, Damage>,
  ) {
    this.backlog = sumOf(incoming, (object) => object.rowCount);
  }

  apply({ marks, added, removed = [], progress, series, damage = [] }: CatalogDelta): CatalogView {
    const gone = new Set(removed.map((object) => object.name));
    const addedBlocks = groupBy(added.filter(isBlock), (block) => shardOf(block.firstSeries));
    const shards = new Set([
      ...addedBlocks.keys(),
      ...removed.filter(isBlock).map((block) => shardOf(block.firstSeries)),
    ]);
    const commits = added.filter((object) => object.kind === "incoming");
    return new CatalogView(
      marks,
      changed(this.incoming, commits, gone),
      withEntries(
        this.blocks,
        [...shards].map((shard) => [shard, changed(this.blocksOf(shard), addedBlocks.get(shard) ?? [], gone)]),
      ),
      withEntries(this.progress, progress),
      withEntries(this.series, series),
      withEntries(
        this.damage,
        damage.map((found) => [found.objectName, found]),
      ),
    );
  }

  /** Every object, blocks first. */
  get objects(): StoredObject[] {
    return [...[...this.blocks.values()].flat(), ...this.incoming];
  }

  blocksOf(shard: number): readonly Block[] {
    return this.blocks.get(shard) ?? [];
  }

  progressOf(shard: number): ShardProgress {
    return this.progress.get(shard) ?? UNTOUCHED_PROGRESS;
  }

  seriesOf(shard: number): ShardSeries {
    return this.series.get(shard) ?? UNTOUCHED_SERIES;
  }

  stateOf(series: number): SeriesState {
    return stateIn(this.seriesOf(shardOf(series)), series);
  }

  isRetired(series: number): boolean {
    return this.seriesOf(shardOf(series)).status[slotOf(series)] !== STATUS.live;
  }

  sealOf(series: number): number {
    return this.seriesOf(shardOf(series)).seal[slotOf(series)];
  }

  /** The objects that may hold something of the series, oldest first. */
  objectsOf(series: number): StoredObject[] {
    const shard = shardOf(series);
    const objects: StoredObject[] = covering(this.blocksOf(shard), series, -Infinity);
    if (this.incoming.length === 0) return objects;
    return objects.concat(covering(this.incoming, series, this.progressOf(shard).foldedThrough));
  }

  has(object: StoredObject): boolean {
    const candidates = isBlock(object) ? this.blocksOf(shardOf(object.firstSeries)) : this.incoming;
    return candidates.some(({ name }) => name === object.name);
  }
}
