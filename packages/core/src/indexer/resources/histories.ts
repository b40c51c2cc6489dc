// Puts the events of many resources in their places, with a number of statements that hardly grows with them.
import { groupBy, type Micros, minOf, slices } from "../../base/index.ts";
import { dialectOf, MAX_SQL_LIST, type Queries } from "../database.ts";
import { insertRows } from "../insert.ts";
import { anyOf, isAmong, raw, type Sql, sql } from "../listing/sql.ts";
import { eventRow, revisionRow } from "./events.ts";
import { insertRepeats } from "./repeats.ts";
import { changesNothing, encodeState, type ResourceEvent, replay } from "./replay.ts";
import type { Resource } from "./resource.ts";
import { RESOURCE_COLUMNS, REVISIONS, type ResourceRow, resourceFromRow } from "./rows.ts";

export interface HistoryAddition {
  id: string;
  /** Unset for a resource that is new in this transaction. Any other must be locked. */
  current: Resource | undefined;
  events: ResourceEvent[];
  /** False where events never come late, so that nothing needs their repeats. */
  keepsRepeats: boolean;
}

type EventRow = { id: string | number | bigint; resource_id: string; happened_at: bigint; asserted: string };

/** The stored history of a resource, from the earliest of its new events on. */
interface Tail {
  events: EventRow[];
  repeats: EventRow[];
  revisions: (ResourceRow & { row_id: number | bigint })[];
}

const NO_TAIL: Tail = { events: [], repeats: [], revisions: [] };
const RESOURCES_PER_QUERY = 100;

const eventOf = (row: EventRow): ResourceEvent => ({ at: Number(row.happened_at), asserted: row.asserted });
const startOf = ({ events }: HistoryAddition): Micros => minOf(events, (event) => event.at);
const keyOf = ({ at, asserted }: ResourceEvent): string => `${at} ${asserted}`;

const onlyRepeats = ({ current, events }: HistoryAddition): boolean =>
  current !== undefined && events.every((event) => event.at >= current.revisionStart && changesNothing(current, event));

async function readTails(tx: Queries, additions: HistoryAddition[]): Promise<Map<string, Tail>> {
  const tails = new Map<string, Tail>();
  for (const some of slices(additions, RESOURCES_PER_QUERY)) {
    const from = (since: (start: bigint) => Sql) =>
      anyOf(some.map((one) => sql`resource_id = ${one.id} AND ${since(BigInt(startOf(one)))}`));
    const eventsIn = async (table: string) => {
      const rows = await tx.$queryRaw<EventRow[]>`SELECT id, resource_id, happened_at, asserted FROM ${raw(table)}
        WHERE ${from((start) => sql`happened_at >= ${start}`)}`;
      return groupBy(rows, (row) => row.resource_id);
    };
    const events = await eventsIn("resource_event");
    const repeats = await eventsIn("resource_repeat");
    const rows = await tx.$queryRaw<Tail["revisions"]>`SELECT v.id AS row_id, ${RESOURCE_COLUMNS} FROM ${REVISIONS}
      WHERE ${from((start) => sql`(revision_end IS NULL OR revision_end >= ${start})`)}`;
    for (const [id, revisions] of groupBy(rows, (row) => row.id)) {
      tails.set(id, { events: events.get(id) ?? [], repeats: repeats.get(id) ?? [], revisions });
    }
  }
  return tails;
}

class Changes {
  readonly #events: ReturnType<typeof eventRow>[] = [];
  readonly #repeats: ReturnType<typeof eventRow>[] = [];
  readonly #revisions: ReturnType<typeof revisionRow>[] = [];
  readonly #obsolete = { resource_repeat: [] as string[], resource_revision: [] as number[] };

  repeat({ id, keepsRepeats }: HistoryAddition, event: ResourceEvent): void {
    if (keepsRepeats) this.#repeats.push(eventRow(id, event));
  }

  replay(addition: HistoryAddition, tail: Tail): void {
    const { id } = addition;
    const stored = tail.events.map(eventOf);
    const known = [...stored, ...tail.repeats.map(eventOf)];
    const knownKeys = new Set(known.map(keyOf));
    const fresh = addition.events.filter((event) => !knownKeys.has(keyOf(event)));
    if (fresh.length === 0) return;

    // The revision that began before the new events stands for all that came before them.
    const start = startOf(addition);
    const standing = tail.revisions.map(resourceFromRow).find(({ revisionStart }) => revisionStart < start);
    const restated = standing ? [{ at: standing.revisionStart, asserted: encodeState(standing) }] : [];
    const revisions = replay([...restated, ...known, ...fresh]);
    for (const { row_id } of tail.revisions) this.#obsolete.resource_revision.push(Number(row_id));
    for (const [index, revision] of revisions.entries()) {
      this.#revisions.push(revisionRow(id, { ...revision, revision: (standing?.revision ?? 1) + index }));
    }

    // The events alone must give the same revisions, so an instant's are kept together.
    const counting = new Set([...revisions.map(({ revisionStart }) => revisionStart), ...stored.map(({ at }) => at)]);
    for (const event of fresh) {
      if (counting.has(event.at)) this.#events.push(eventRow(id, event));
      else this.repeat(addition, event);
    }
    for (const row of tail.repeats.filter((row) => counting.has(Number(row.happened_at)))) {
      this.#events.push(eventRow(id, eventOf(row)));
      this.#obsolete.resource_repeat.push(String(row.id));
    }
  }

  async write(tx: Queries, now: Micros): Promise<void> {
    const { resource_repeat: repeats, resource_revision: revisions } = this.#obsolete;
    if (repeats.length > 0) {
      await tx.$executeRaw`DELETE FROM resource_repeat WHERE ${isAmong(dialectOf(tx), sql`id`, repeats)}`;
    }
    for (const some of slices(revisions, MAX_SQL_LIST)) {
      await tx.$executeRaw`DELETE FROM resource_revision WHERE id IN (${raw(some.join())})`;
    }
    await insertRows(tx, "resource_event", this.#events);
    await insertRows(tx, "resource_revision", this.#revisions);
    await insertRepeats(tx, this.#repeats, now);
  }
}

/** A history comes out the same in whatever order its events arrive, and however often. */
export async function extendHistories(tx: Queries, additions: HistoryAddition[], now: Micros): Promise<void> {
  const changes = new Changes();
  const changing: HistoryAddition[] = [];
  for (const addition of additions) {
    if (!onlyRepeats(addition)) changing.push(addition);
    else for (const event of addition.events) changes.repeat(addition, event);
  }
  const tails = await readTails(
    tx,
    changing.filter(({ current }) => current),
  );
  for (const addition of changing) changes.replay(addition, tails.get(addition.id) ?? NO_TAIL);
  await changes.write(tx, now);
}
