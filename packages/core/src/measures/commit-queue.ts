import { type Clock, type Micros, sumOf, untilGathered } from "../base/index.ts";
import type { Catalog } from "../indexer/catalog/catalog.ts";
import { changeSeries, type SeriesChange } from "../indexer/catalog/changes.ts";
import { admit } from "../indexer/catalog/commit.ts";
import type { Incoming } from "../indexer/catalog/stored-object.ts";
import type { CatalogView } from "../indexer/catalog/view.ts";
import type { Database, Queries } from "../indexer/database.ts";
import { insertRows } from "../indexer/insert.ts";
import { mergeTables, type Table } from "../series/table.ts";
import type { Tombstone } from "./format/object-index.ts";
import { type EncodedObject, ObjectWriter } from "./format/object-writer.ts";
import { newObjectName } from "./object-names.ts";
import type { Objects } from "./objects.ts";
import { publish } from "./publish.ts";

export interface Entry {
  series: number;
  /** 0 for raw points; otherwise the table holds ready-made roll-up rows. */
  granularity: Micros;
  table: Table;
}

/** What one request stores. Later entries replace earlier ones; tombstones erase only what was committed before. */
export interface Write {
  entries: Entry[];
  tombstones?: Tombstone[];
  seriesChanges?: SeriesChange[];
  alongside?: (tx: Queries) => Promise<void>;
  alone?: boolean;
}

interface Waiting extends Write {
  view: CatalogView;
  rows: number;
  resolve: () => void;
  reject: (error: unknown) => void;
}

/** A commit takes no further write once it has this many rows, which keeps its object near a block's size. */
const GROUP_ROWS = 1_000_000;

/** Such a write commits alone: its own rows must not fail the others, and a tombstone must come after what it erases. */
const doesMoreThanAdd = (write: Write) => Boolean(write.alongside || write.tombstones || write.seriesChanges);

const commitsAlone = (write: Write) => write.alone || doesMoreThanAdd(write);

/** Null if the writes hold nothing for an object. */
function encode(group: readonly Write[]): EncodedObject | null {
  if (!group.some((write) => write.entries.length > 0 || write.tombstones?.length)) return null;
  const writer = new ObjectWriter();
  const entries = ([] as Entry[]).concat(...group.map((write) => write.entries));
  entries.sort((a, b) => a.series - b.series || a.granularity - b.granularity);
  for (let from = 0, to = 1; from < entries.length; from = to++) {
    const { series, granularity, table } = entries[from];
    while (to < entries.length && entries[to].series === series && entries[to].granularity === granularity) to++;
    writer.add(
      series,
      granularity,
      to === from + 1 ? table : mergeTables(entries.slice(from, to).map((entry) => entry.table)),
    );
  }
  for (const write of group) for (const tombstone of write.tombstones ?? []) writer.addTombstone(tombstone);
  return writer.finish();
}

const seriesOf = ({ entries, tombstones = [] }: Write) => [...entries, ...tombstones].map(({ series }) => series);

/** Group commit: the writes that arrive while one commit is under way share the next one's object and catalog row. */
export class CommitQueue {
  readonly #waiting: Waiting[] = [];
  #draining: Promise<void> | undefined;

  /** Rows that are waiting or being committed. */
  rows = 0;

  constructor(
    private readonly parts: { database: Database; objects: Objects; catalog: Catalog; clock: Clock },
    private readonly onCommit: () => void,
  ) {}

  /** Resolves once the write is durable and readable. Throws Outdated if `view`, which it was checked against, no longer holds. */
  submit(view: CatalogView, write: Write): Promise<void> {
    if (write.entries.length === 0 && !doesMoreThanAdd(write)) return Promise.resolve();
    return new Promise((resolve, reject) => {
      const rows = sumOf(write.entries, (entry) => entry.table.times.length);
      this.rows += rows;
      this.#waiting.push({ view, rows, resolve, reject, ...write });
      this.#draining ??= this.#drain();
    });
  }

  async idle(): Promise<void> {
    await this.#draining;
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length > 0) {
      await untilGathered(this.#waiting);
      const group = this.#takeGroup();
      try {
        await this.#commit(group);
        for (const write of group) write.resolve();
      } catch (error) {
        for (const write of group) write.reject(error);
      }
      this.rows -= sumOf(group, (write) => write.rows);
    }
    this.#draining = undefined;
  }

  #takeGroup(): Waiting[] {
    const waiting = this.#waiting;
    let count = 1;
    if (!commitsAlone(waiting[0])) {
      let rows = waiting[0].rows;
      while (count < waiting.length && rows < GROUP_ROWS && !commitsAlone(waiting[count]))
        rows += waiting[count++].rows;
    }
    return waiting.splice(0, count);
  }

  async #commit(group: Waiting[]): Promise<void> {
    const { catalog, clock } = this.parts;
    const namedAt = catalog.lastSeen.marks.head;
    const name = newObjectName("incoming", namedAt);
    const encoded = encode(group);
    const assumptions = group.map((write) => ({ view: write.view, series: () => seriesOf(write) }));

    const commit = await publish(this.parts, encoded ? [{ name, ...encoded }] : [], async (tx) => {
      // Before the catalog's row is locked, as in every other transaction that locks it.
      await group[0].alongside?.(tx);
      const changed = await admit(tx, namedAt, assumptions);
      await changeSeries(tx, changed, group[0].seriesChanges ?? []);
      if (!encoded) return null;

      const span = {
        firstCommit: Number(changed),
        lastCommit: Number(changed),
        committedAt: clock(),
        writtenAt: clock(),
      };
      const commit: Incoming = { name, kind: "incoming", granularity: 0, ...encoded.extent, ...span };
      await insertRows(tx, "stored_object", [{ ...commit, changed }]);
      return commit;
    });
    // A commit that changed more than its own row is left for the next refresh.
    if (commit && !group[0].seriesChanges) catalog.noteCommit(commit);
    this.onCommit();
  }
}
