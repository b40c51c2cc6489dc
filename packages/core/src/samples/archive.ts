import { v7 as timeOrderedUuid } from "uuid";
import { entryOf, type Micros, memoized, systemClock } from "../base/index.ts";
import { dialectOf, type Queries } from "../indexer/database.ts";
import { DIALECTS } from "../indexer/dialects.ts";
import { insertRows } from "../indexer/insert.ts";
import { isAmong, raw, sql } from "../indexer/listing/sql.ts";
import { compareText, madeStorable } from "../indexer/text.ts";
import type { Event } from "../pipeline/event.ts";
import type { Sample } from "../pipeline/sample.ts";
import { insertSamples } from "./sample-rows.ts";
import { dayPrefix, digestOf, keyText, storedJson } from "./stored.ts";

const ONCE = { skipDuplicates: true };

const optionalText = (text: string | null | undefined): string | null =>
  typeof text === "string" ? madeStorable(text) : null;

/** The streams stay locked, so that the expirer can't delete one that is about to get a sample. */
async function findStreams(tx: Queries, digests: string[]): Promise<[string, number][]> {
  const dialect = dialectOf(tx);
  const { locks } = DIALECTS[dialect];
  const streams = sql`FROM sample_stream WHERE ${isAmong(dialect, sql`digest`, digests)}`;
  if (!locks) {
    // As one value, since a row costs many times as much.
    const [{ list }] = await tx.$queryRaw<
      { list: string }[]
    >`SELECT json_group_array(json_array(digest, id)) AS list ${streams}`;
    return JSON.parse(list);
  }
  // MySQL locks a row only if it reads a column that the index lacks.
  const rows = await tx.$queryRaw<
    { id: number | bigint; digest: string }[]
  >`SELECT id, digest, type ${streams} ${raw(locks.use)}`;
  return rows.map(({ id, digest }) => [digest, Number(id)]);
}

/** The id of each sample's stream, which is made if it is new. */
async function streamsOf(tx: Queries, samples: readonly Sample[], digests: string[]): Promise<number[]> {
  const missing = new Map<string, Sample>();
  for (const [at, digest] of digests.entries()) missing.set(digest, samples[at]);
  const ids = new Map<string, number>();
  const wanted = missing.size;
  // A stream that another node has just made may expire before it is found, and is then made again.
  for (;;) {
    for (const [digest, id] of await findStreams(tx, [...missing.keys()])) ids.set(digest, id);
    if (ids.size === wanted) return digests.map((digest) => ids.get(digest) as number);
    for (const digest of ids.keys()) missing.delete(digest);
    const rows = Array.from(missing, ([digest, sample]) => ({
      digest,
      meter: keyText(sample.name),
      type: madeStorable(sample.type),
      unit: madeStorable(sample.unit),
      resourceId: keyText(sample.resource_id),
      userId: optionalText(sample.user_id),
      projectId: optionalText(sample.project_id),
      source: madeStorable(sample.source),
    }));
    // In one order, so that nodes that make the same streams don't deadlock.
    rows.sort((a, b) => compareText(a.digest, b.digest));
    await insertRows(tx, "sample_stream", rows, ONCE);
  }
}

/** The part of archiving samples that needs no database. */
export function spellSamples(samples: readonly Sample[]) {
  const streamDigests = samples.map(({ name, type, unit, resource_id, user_id, project_id, source }) =>
    digestOf(JSON.stringify([name, type, unit, resource_id, user_id, project_id, source])),
  );
  // The samples of one message or one poll mostly share the very object.
  const spelled = new Map<object, { content: string; digest: string }>();
  const contents = new Map<string, string>();
  const metadataIds = samples.map(({ resource_metadata: metadata, timestamp }) => {
    const { content, digest } = entryOf(spelled, metadata, () => {
      const content = storedJson(metadata);
      return { content, digest: digestOf(content).slice(0, 26) };
    });
    if (content === "{}") return null;
    const id = dayPrefix(timestamp) + digest;
    contents.set(id, content);
    return id;
  });
  const metadataRows = Array.from(contents, ([id, content]) => ({ id, content })).sort((a, b) =>
    compareText(a.id, b.id),
  );
  return { streamDigests, metadataIds, metadataRows };
}

/** Leaves out a sample whose `message_id` is stored already. Volumes are finite, and times not before 1970. */
export async function archiveSamples(
  tx: Queries,
  samples: readonly Sample[],
  now: Micros = systemClock(),
  { streamDigests, metadataIds, metadataRows } = spellSamples(samples),
): Promise<void> {
  if (samples.length === 0) return;
  const streamIds = await streamsOf(tx, samples, streamDigests);
  await insertRows(tx, "sample_metadata", metadataRows, ONCE);
  const rows = samples.map((sample, at) => ({
    messageId: sample.message_id ? keyText(sample.message_id) : timeOrderedUuid(),
    streamId: streamIds[at],
    takenAt: sample.timestamp,
    volume: sample.volume,
    metadataId: metadataIds[at],
    signature: optionalText(sample.message_signature),
  }));
  await insertSamples(tx, rows, now);
}

/** A key that is spelled anew must be hashed anew, which costs more than the rest of its trait. */
const traitKeysOf = memoized((type) => memoized((name) => `${type}:${name}`));

export const spellEvents = (events: readonly Event[]) =>
  events.map((event) => {
    const traits: Record<string, string | number> = {};
    for (const { type, name, value } of event.traits) traits[traitKeysOf(type)(name)] = value;
    return {
      messageId: keyText(event.message_id),
      eventType: keyText(event.event_type),
      generatedAt: event.generated,
      projectId: optionalText(traits["text:project_id"] as string | undefined),
      userId: optionalText(traits["text:user_id"] as string | undefined),
      traits: storedJson(traits),
      notification: Object.keys(event.raw).length > 0 ? storedJson(event.raw) : null,
    };
  });

/** Leaves out an event whose `message_id` is stored already. */
export const archiveEvents = (tx: Queries, events: readonly Event[], rows = spellEvents(events)): Promise<void> =>
  insertRows(tx, "archived_event", rows, ONCE);
