import { randomUUID } from "node:crypto";
import type { AlarmSilence as SilenceRow } from "@orzo/prisma/sqlite";
import type { z } from "zod";
import {
  type Caller,
  DAY,
  groupBy,
  type Micros,
  mayCreate,
  OrzoError,
  parseInput,
  requirePermission,
  spansProjects,
} from "../base/index.ts";
import type { Queries } from "../indexer/database.ts";
import { type Alarm, readAlarm } from "./alarm.ts";
import { fitsPattern } from "./patterns.ts";
import { ALARM_LIMITS, alarmRefSchema, type NewSilence, newSilenceSchema, type SilenceMatch } from "./schemas.ts";
import { keeperOf, mayChange, maySee, ownerOf, ownerOfCaller, projectOfKeeper } from "./scope.ts";
import type { AlarmSite } from "./site.ts";

export interface Silence {
  id: string;
  match: SilenceMatch;
  allProjects: boolean;
  /** That of the alarms which it may hold. */
  projectId: string | null;
  comment: string;
  createdBy: string;
  startsAt: Micros;
  endsAt: Micros;
}

const silenceFromRow = ({ id, owner, matcher, comment, createdBy, startsAt, endsAt }: SilenceRow): Silence => ({
  id,
  match: JSON.parse(matcher),
  allProjects: owner === null,
  projectId: projectOfKeeper(owner ?? ""),
  comment,
  createdBy,
  startsAt: Number(startsAt),
  endsAt: Number(endsAt),
});

function fits({ alarmId, name, severity, type }: SilenceMatch, alarm: Alarm): boolean {
  const same = [alarmId ?? alarm.id, severity ?? alarm.severity, type ?? alarm.type];
  return same.join() === [alarm.id, alarm.severity, alarm.type].join() && (!name || fitsPattern(name, alarm.name));
}

/** Gives a function for the silence that holds an alarm at `now`; of several, the last to end. */
export async function silencesAt(queries: Queries, now: Micros): Promise<(alarm: Alarm) => Silence | null> {
  const rows = await queries.alarmSilence.findMany({ where: { startsAt: { lte: now }, endsAt: { gt: now } } });
  const byOwner = groupBy(
    rows.map((row) => ({ ...row, silence: silenceFromRow(row) })),
    ({ owner }) => owner,
  );
  return (alarm) =>
    [...new Set([keeperOf(alarm), ownerOf(alarm), null])]
      .flatMap((owner) => byOwner.get(owner) ?? [])
      .filter(({ silence, byAdmin }) => (byAdmin || !alarm.readsAllProjects) && fits(silence.match, alarm))
      .sort((a, b) => b.silence.endsAt - a.silence.endsAt)[0]?.silence ?? null;
}

/** The alarms, each with the silence that holds it now, and whether the caller may change it. */
export async function withSilences({ core }: AlarmSite, caller: Caller, alarms: Alarm[]) {
  const silenceOf = await silencesAt(core.database.queries, core.clock());
  return alarms.map((alarm) => ({ ...alarm, silence: silenceOf(alarm), mayChange: mayChange(caller, alarm) }));
}

export async function createSilence({ core }: AlarmSite, caller: Caller, input: NewSilence): Promise<Silence> {
  requirePermission(mayCreate(caller), "silence alarms");
  const now = core.clock();
  const { match, allProjects, comment, startsAt = now, endsAt } = parseInput(newSilenceSchema, input);
  requirePermission(!allProjects || spansProjects(caller), "silence the alarms of all projects");
  if (endsAt <= Math.max(startsAt, now) || endsAt > now + ALARM_LIMITS.silenceLength) {
    const rule = `must be in the next ${ALARM_LIMITS.silenceLength / DAY} days, and after the start`;
    throw new OrzoError("invalid", `endsAt: ${rule}`, { field: ["endsAt"] });
  }
  const alarm = match.alarmId ? await readAlarm(core.database.queries, caller, match.alarmId) : undefined;
  // An administrator without a project lists everyone's alarms, and so means those.
  const isWide = allProjects || (spansProjects(caller) && !caller.project);
  const owner = alarm ? keeperOf(alarm) : isWide ? null : ownerOfCaller(caller);
  return core.database.transaction(async (tx) => {
    if ((await tx.alarmSilence.count({ where: { owner, endsAt: { gt: now } } })) >= ALARM_LIMITS.silences) {
      throw new OrzoError("too-large", `A project may have ${ALARM_LIMITS.silences} silences; end one first`);
    }
    const by = { createdBy: caller.names?.user ?? caller.user, byAdmin: spansProjects(caller) };
    const data = { id: randomUUID(), owner, matcher: JSON.stringify(match), comment, ...by, startsAt, endsAt };
    return silenceFromRow(await tx.alarmSilence.create({ data }));
  });
}

/** Those that may hold the caller's alarms, the last to end first. Ended ones stay until they expire. */
export async function listSilences({ core }: AlarmSite, caller: Caller): Promise<Silence[]> {
  const rows = await core.database.queries.alarmSilence.findMany({
    where: spansProjects(caller) ? {} : { OR: [{ owner: ownerOfCaller(caller) }, { owner: null }] },
    orderBy: [{ endsAt: "desc" }, { id: "asc" }],
    take: 5 * ALARM_LIMITS.silences,
  });
  return rows.map(silenceFromRow);
}

export async function endSilence({ core }: AlarmSite, caller: Caller, ref: z.input<typeof alarmRefSchema>) {
  const { id } = parseInput(alarmRefSchema, ref);
  const row = await core.database.queries.alarmSilence.findUnique({ where: { id } });
  if (!row || (row.owner !== null && !maySee(caller, row.owner))) {
    throw new OrzoError("not-found", `Silence ${id} not found`);
  }
  requirePermission(mayCreate(caller) && maySee(caller, row.owner), "end this silence");
  const now = core.clock();
  const data = { startsAt: Math.min(Number(row.startsAt), now), endsAt: now };
  await core.database.transaction((tx) => tx.alarmSilence.updateMany({ where: { id, endsAt: { gt: now } }, data }));
}
