import { type Caller, OrzoError, parseInput, requirePermission, slices, spansProjects } from "../base/index.ts";
import type { Core } from "../core.ts";
import { type Dict, parseJson } from "../expression/index.ts";
import { DIALECTS, type Dialect } from "../indexer/dialects.ts";
import { isAmong, raw, type Sql, sql } from "../indexer/listing/sql.ts";
import { TESTS_PER_STATEMENT } from "../indexer/listing/time-limit.ts";
import { fieldOf } from "../indexer/resources/fields.ts";
import { type Condition, conditionSql, treeSql } from "../indexer/resources/filter.ts";
import { compareText } from "../indexer/text.ts";
import type { Event, Trait } from "../pipeline/event.ts";
import { conditionsOf, partsOf, searchableKey, splitTime, unknownField, wholeOf } from "./conditions.ts";
import { firstKeys, inOrderOf } from "./first-rows.ts";
import { type Reader, refuseLargeList, refuseLongList, rowsToRead, search } from "./reader.ts";
import { ARCHIVE_LIMITS, type EventQuery, eventQuerySchema } from "./schemas.ts";
import { eventScope } from "./scope.ts";

/** How many of a type's newest events say which traits it has. */
const EVENTS_FOR_TRAITS = 1000;

const EVENTS_AT_ONCE = 200;

interface Row {
  message_id: string;
  event_type: string;
  generated_at: bigint;
  traits: string;
  notification: string | null;
}

function eventConditionSql(dialect: Dialect, condition: Condition): Sql {
  const { field, op } = condition;
  const compare = (type: "string" | "number" | "datetime", value: Sql, how = condition) =>
    conditionSql(dialect, fieldOf(dialect, type, value), how);
  if (field === "message_id" || field === "event_type") return compare("string", raw(`e.${field}`));
  if (field === "generated") return compare("datetime", sql`e.generated_at`);
  const [, key, type] = /^traits\.((text|int|float|datetime):.*)$/s.exec(field) ?? [];
  if (!key) throw unknownField("Events", field);
  const value = DIALECTS[dialect].jsonOfKind(sql`e.traits`, [searchableKey(key)], type === "text" ? "text" : "number");
  const as = type === "text" ? "string" : "number";
  // An event without the trait passes no comparison.
  return op === "!=" ? sql`NOT (${compare(as, value, { ...condition, op: "=" })})` : compare(as, value);
}

function traitsOf(json: string): Trait[] {
  const traits = Object.entries(JSON.parse(json)).map(([key, value]) => {
    const colon = key.indexOf(":");
    const type = key.slice(0, colon);
    return { name: key.slice(colon + 1), type, value: type === "text" ? value : Number(value) } as Trait;
  });
  return traits.sort((a, b) => compareText(a.name, b.name));
}

async function readRows(reader: Reader, keys: string[], withRaw: boolean): Promise<Row[]> {
  const rows: Row[] = [];
  let bytes = 0;
  for (const some of slices(keys, EVENTS_AT_ONCE)) {
    const statement = sql`
      SELECT message_id, event_type, generated_at, traits, ${raw(withRaw ? "" : "NULL AS")} notification
      FROM archived_event WHERE ${isAmong(reader.dialect, sql`message_id`, some)}`;
    for (const row of await reader.rows<Row>(statement)) {
      bytes += row.traits.length + (row.notification?.length ?? 0);
      refuseLargeList(bytes, "traits and notifications");
      rows.push(row);
    }
  }
  return inOrderOf(keys, rows);
}

async function findEvents(core: Core, caller: Caller, input: EventQuery, withRaw: boolean): Promise<Event[]> {
  const { filter, descending, allProjects, after, limit } = parseInput(eventQuerySchema, input);
  const { dialect } = core.database;
  const { range, rest } = splitTime(partsOf(filter), "generated");
  const matches = treeSql(wholeOf(rest), (condition) => eventConditionSql(dialect, condition));
  const byId = rest.some((part) => part.op === "=" && part.field === "message_id");
  const [table, key] = [sql`archived_event e`, sql`e.message_id`];
  const step = Math.ceil(TESTS_PER_STATEMENT / (1 + 4 * rest.flatMap(conditionsOf).length));
  return search(core, async (reader) => {
    const where = sql`${eventScope(caller, allProjects)} AND ${matches}`;
    const wanted = { table, key, time: sql`e.generated_at`, from: table, where, range, descending, after, step };
    const keys = await firstKeys(reader, { ...wanted, limit: rowsToRead(limit) }, byId);
    refuseLongList(keys.length);
    return (await readRows(reader, keys, withRaw)).map((row) => ({
      message_id: row.message_id,
      event_type: row.event_type,
      generated: Number(row.generated_at),
      traits: traitsOf(row.traits),
      raw: parseJson(row.notification ?? "{}") as Dict,
    }));
  });
}

/** In order of time. */
export const listEvents = (core: Core, caller: Caller, input: EventQuery): Promise<Event[]> =>
  findEvents(core, caller, input, true);

export async function getEvent(
  core: Core,
  caller: Caller,
  messageId: string,
  { allProjects = false } = {},
): Promise<Event> {
  const [event] = await listEvents(core, caller, {
    filter: { op: "=", field: "message_id", value: messageId },
    allProjects,
  });
  if (!event) throw new OrzoError("not-found", `Event ${messageId} Not Found`);
  return event;
}

/** Types and traits are of all projects, so they are for administrators and services. */
export async function listEventTypes(core: Core, caller: Caller): Promise<string[]> {
  requirePermission(spansProjects(caller), "list event types");
  return search(core, async (reader) => {
    const types: string[] = [];
    // One look-up in the index for each type, where DISTINCT would read an entry for each event.
    for (let after = sql`1 = 1`; ; after = sql`event_type > ${types.at(-1)}`) {
      const [next] = await reader.rows<Pick<Row, "event_type">>(
        sql`SELECT event_type FROM archived_event WHERE ${after} ORDER BY 1 LIMIT 1`,
      );
      if (!next) return types;
      refuseLongList(types.push(next.event_type));
    }
  });
}

async function newestTraits(core: Core, caller: Caller, eventType: string, limit: number): Promise<Trait[]> {
  requirePermission(spansProjects(caller), "list the traits of an event type");
  const filter = { op: "=" as const, field: "event_type", value: eventType };
  const events = await findEvents(core, caller, { filter, limit, descending: true, allProjects: true }, false);
  return events.reverse().flatMap((event) => event.traits);
}

export async function describeTraits(core: Core, caller: Caller, eventType: string): Promise<Omit<Trait, "value">[]> {
  const traits = await newestTraits(core, caller, eventType, EVENTS_FOR_TRAITS);
  const distinct = new Map(traits.map(({ name, type }) => [`${type}:${name}`, { name, type }]));
  return [...distinct.values()].sort((a, b) => compareText(a.name, b.name));
}

/** In the type's newest events, oldest first. */
export async function listTraitValues(core: Core, caller: Caller, eventType: string, name: string): Promise<Trait[]> {
  return (await newestTraits(core, caller, eventType, ARCHIVE_LIMITS.rows)).filter((trait) => trait.name === name);
}
