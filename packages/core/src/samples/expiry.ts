import { type Caller, isAdmin, type Micros, pacer, requirePermission } from "../base/index.ts";
import type { Core } from "../core.ts";
import { isAmong, join, lockRows, raw, type Sql, sql } from "../indexer/listing/sql.ts";
import { expiryTime } from "../maintenance/expiry.ts";
import type { OnProgress } from "../maintenance/progress.ts";
import { integer } from "./reader.ts";
import { dayPrefix } from "./stored.ts";

const ROWS_AT_ONCE = 2000;

/** How long after their own time samples and events are kept; for ever where not given. */
export interface TimesToLive {
  samples?: Micros;
  events?: Micros;
}

async function cutoffs(core: Core, caller: Caller, { samples, events }: TimesToLive) {
  requirePermission(isAdmin(caller), "expire samples and events");
  const now = await expiryTime(core);
  const before = (age?: Micros) => (age === undefined ? null : Math.max(now - age, 0));
  return { samplesBefore: before(samples), eventsBefore: before(events) };
}

export async function previewArchiveExpiry(core: Core, caller: Caller, timesToLive: TimesToLive) {
  const { samplesBefore, eventsBefore } = await cutoffs(core, caller, timesToLive);
  const { archivedSample, archivedEvent } = core.database.queries;
  return {
    samplesBefore,
    samples: await archivedSample.count({ where: { takenAt: { lt: samplesBefore ?? 0 } } }),
    eventsBefore,
    events: await archivedEvent.count({ where: { generatedAt: { lt: eventsBefore ?? 0 } } }),
  };
}

/** Deletes the rows whose indexed `column` is below `bound`, and gives the number in each step. */
async function* deleteBelow(
  { database }: Core,
  table: string,
  key: string,
  column: string,
  bound: Sql,
): AsyncIterable<number> {
  for (;;) {
    const rows = await database.queries.$queryRaw<{ found: string }[]>`
      SELECT ${raw(key)} AS found FROM ${raw(table)} WHERE ${raw(column)} < ${bound} ORDER BY ${raw(column)} LIMIT ${integer(ROWS_AT_ONCE)}`;
    if (rows.length === 0) return;
    const listed = isAmong(
      database.dialect,
      raw(key),
      rows.map((row) => row.found),
    );
    yield await database.transaction((tx) => tx.$executeRaw`DELETE FROM ${raw(table)} WHERE ${listed}`);
  }
}

/** With its last sample a meter is gone. */
async function* deleteEmptyStreams({ database }: Core): AsyncIterable<number> {
  const { dialect, queries } = database;
  const isEmpty = sql`(SELECT 1 FROM archived_sample s WHERE s.stream_id = sample_stream.id LIMIT 1) IS NULL`;
  for (let after = 0; ; ) {
    const rows = await queries.$queryRaw<{ id: number; unused: unknown }[]>`
      SELECT id, ${isEmpty} AS unused FROM sample_stream WHERE id > ${integer(after)} ORDER BY id LIMIT ${integer(ROWS_AT_ONCE)}`;
    if (rows.length === 0) return;
    after = Number(rows[rows.length - 1].id);
    const empty = rows.filter((row) => Number(row.unused) === 1).map((row) => integer(Number(row.id)));
    if (empty.length === 0) {
      yield 0;
      continue;
    }
    const listed = sql`id IN (${join(empty)})`;
    yield await database.transaction(async (tx) => {
      // A writer holds the streams that it uses, so once this has them it sees all their samples.
      await lockRows(tx, dialect, sql`SELECT id FROM sample_stream WHERE ${listed}`);
      return tx.$executeRaw`DELETE FROM sample_stream WHERE ${listed} AND ${isEmpty}`;
    });
  }
}

/** Deletes what `previewArchiveExpiry` shows, in small transactions, so it can be stopped and run again. */
export async function expireArchive(
  core: Core,
  caller: Caller,
  timesToLive: TimesToLive,
  onProgress: OnProgress = () => {},
) {
  const { samplesBefore, eventsBefore } = await cutoffs(core, caller, timesToLive);
  const pause = pacer();
  const run = async (stage: string, steps: AsyncIterable<number>) => {
    let done = 0;
    for await (const count of steps) {
      done += count;
      onProgress({ stage, done, total: null });
      await pause();
    }
    return done;
  };
  const deleted = { samples: 0, events: 0 };
  if (samplesBefore !== null) {
    deleted.samples = await run(
      "samples",
      deleteBelow(core, "archived_sample", "message_id", "taken_at", integer(samplesBefore)),
    );
    await run("metadata", deleteBelow(core, "sample_metadata", "id", "id", sql`${dayPrefix(samplesBefore)}`));
    await run("meters", deleteEmptyStreams(core));
  }
  if (eventsBefore !== null) {
    deleted.events = await run(
      "events",
      deleteBelow(core, "archived_event", "message_id", "generated_at", integer(eventsBefore)),
    );
  }
  return deleted;
}
