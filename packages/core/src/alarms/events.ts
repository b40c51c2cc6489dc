// Event alarms, which move in the transaction that accepts their events.
import { LRUCache } from "lru-cache";
import { entryOf, groupBy, type Micros } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Queries } from "../indexer/database.ts";
import { type Sql, sql } from "../indexer/listing/sql.ts";
import type { Event, EventHook } from "../pipeline/index.ts";
import { eventRecord } from "../pipeline/wire/events.ts";
import { type StoredAlarm, selectAlarms } from "./alarm.ts";
import { fitsPattern } from "./patterns.ts";
import { isScheduled } from "./schedule.ts";
import type { Rule, Term } from "./schemas.ts";
import { ownerOf } from "./scope.ts";
import { COMPARE, readAs, type Value } from "./terms.ts";
import { lockAlarms, Transitions } from "./transitions.ts";

type EventAlarm = Extract<StoredAlarm, { type: "event" }>;
type Pattern = Pick<Rule<"event">, "event_type" | "query">;

export const EVENT_FIELD = /^(traits\..+|raw\..+|message_id|event_type|generated)$/s;

const TERM_TYPE_OF = { text: "string", int: "float", float: "float", datetime: "datetime" } as const;

function fieldIn(event: Event, field: string): { type: Term["type"]; value: Value } | undefined {
  if (field === "generated") return { type: "datetime", value: event.generated };
  if (field.startsWith("traits.")) {
    const trait = event.traits.find(({ name }) => name === field.slice("traits.".length));
    return trait && { type: TERM_TYPE_OF[trait.type], value: trait.value };
  }
  const value = field
    .split(".")
    .reduce<unknown>((inner, key) => (Object.hasOwn(Object(inner), key) ? Object(inner)[key] : undefined), event);
  if (typeof value === "string") return { type: "string", value };
  if (typeof value === "number") return { type: "float", value };
  return typeof value === "boolean" ? { type: "boolean", value } : undefined;
}

/** Compares as the term's type, or else as the field's. A field that is missing, or not of the type, only differs. */
function holds(term: Term, event: Event): boolean {
  const found = fieldIn(event, term.field);
  const type = term.type === "integer" ? "float" : term.type || (found?.type ?? "");
  const value = found && (found.type === type ? found.value : readAs(type, String(found.value)));
  const wanted = readAs(type, term.value);
  return value === undefined || wanted === undefined ? term.op === "ne" : COMPARE[term.op](value, wanted);
}

const fits = ({ event_type, query }: Pattern, event: Event): boolean =>
  query.every((term) => holds(term, event)) && fitsPattern(event_type, event.event_type);

const concerns = ({ rule }: EventAlarm, event: Event): boolean =>
  fits(rule, event) || (rule.reset_on !== undefined && fits(rule.reset_on, event));

/** The owner whose events an alarm hears; null for everyone's. */
const audienceOf = (alarm: EventAlarm): string | null =>
  alarm.readsAllProjects && (alarm.rule.all_projects ?? !alarm.projectId) ? null : ownerOf(alarm);

function ownerOfEvent({ traits }: Event): string {
  const text = (name: string) => String(traits.find((trait) => trait.name === name)?.value ?? "");
  const [projectId, userId] = [text("project_id") || text("tenant_id"), text("user_id")];
  // With a colon, a user would pass for a project.
  return ownerOf({ projectId, userId: userId.includes(":") ? "" : userId });
}

function verdictOn(event: Event, { query }: Pattern, state: "alarm" | "ok") {
  const spell = (term: Term) =>
    (["field", "op", "type", "value"] as const).map((key) => `"${key}": ${JSON.stringify(term[key])}`);
  const terms = `[${query.map((term) => `{${spell(term).join(", ")}}`).join(", ")}]`;
  const which = state === "alarm" ? "query" : "reset query";
  const reason = `Event <id=${event.message_id},event_type=${event.event_type}> hits the ${which} <query=${terms}>.`;
  return { state, reason, reasonData: { type: "event", event: eventRecord(event) } };
}

/** Gives whether the alarm heard the event that fires it. One that fits both patterns clears it. */
function hear(transitions: Transitions, alarm: EventAlarm, event: Event, now: Micros): boolean {
  const { rule, state, repeatActions } = alarm;
  if (rule.reset_on && fits(rule.reset_on, event)) {
    if (state !== "ok") transitions.apply(alarm, verdictOn(event, rule.reset_on, "ok"));
    return false;
  }
  if (!isScheduled(alarm.timeConstraints, now)) return false;
  if (state !== "alarm" || repeatActions) transitions.apply(alarm, verdictOn(event, rule, "alarm"), { isNews: true });
  // Puts off its reset.
  else if (rule.reset_after) transitions.keep(alarm);
  return true;
}

const ARE_EVENT_ALARMS = sql`type = 'event'`;

const selectEnabled = (tx: Queries, where: Sql) =>
  selectAlarms(tx, sql`${where} AND ${ARE_EVENT_ALARMS} AND enabled`) as Promise<EventAlarm[]>;

/** Gives a function for the alarms that an event concerns. It tries their patterns once for each owner and type. */
function matcherOf(alarms: EventAlarm[]): (event: Event) => EventAlarm[] {
  const byAudience = groupBy(alarms, audienceOf);
  const byKind = new LRUCache<string, EventAlarm[]>({ max: 10_000 });
  return (event) => {
    const owner = ownerOfEvent(event);
    const kind = `${owner}\0${event.event_type}`;
    let candidates = byKind.get(kind);
    if (!candidates) {
      const awaits = (pattern?: Pattern) => pattern && fitsPattern(pattern.event_type, event.event_type);
      const listening = [owner, null].flatMap((audience) => byAudience.get(audience) ?? []);
      candidates = listening.filter(({ rule }) => awaits(rule) || awaits(rule.reset_on));
      byKind.set(kind, candidates);
    }
    return candidates.filter((alarm) => concerns(alarm, event));
  };
}

/** While no event fits an alarm, a commit costs it one look at an index. */
export function eventAlarmHook({ clock }: Core): EventHook {
  let known: { signature: string; matcher: ReturnType<typeof matcherOf> } | undefined;

  /** Whichever node changes a definition changes the signature. */
  async function currentMatcher(tx: Queries) {
    const [{ alarms, stamps }] = await tx.$queryRaw<{ alarms: unknown; stamps: unknown }[]>`
      SELECT COUNT(*) AS alarms, SUM(stamp) AS stamps FROM alarm WHERE ${ARE_EVENT_ALARMS}`;
    if (stamps === null) return undefined;
    const signature = `${alarms} ${stamps}`;
    if (signature !== known?.signature) known = { signature, matcher: matcherOf(await selectEnabled(tx, sql`1 = 1`)) };
    return known.matcher;
  }

  return async (tx, events) => {
    const matcher = await currentMatcher(tx);
    if (!matcher) return;
    const heard = new Map<string, Event[]>();
    for (const event of events.toSorted((a, b) => a.generated - b.generated)) {
      for (const { id } of matcher(event)) entryOf(heard, id, () => []).push(event);
    }
    if (heard.size === 0) return;

    const locked = await lockAlarms(tx, [...heard.keys()]);
    const now = clock();
    const transitions = await Transitions.begin(tx, now);
    const hit = new Set<string>();
    for (const stored of await selectEnabled(tx, locked)) {
      // Its rule may have changed before it was locked.
      for (const event of heard.get(stored.id)?.filter((one) => concerns(stored, one)) ?? []) {
        const alarm = (transitions.changed.get(stored.id) ?? stored) as EventAlarm;
        if (hear(transitions, alarm, event, now)) hit.add(alarm.id);
      }
    }
    await transitions.save([...hit]);
  };
}
