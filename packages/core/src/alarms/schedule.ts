// Time constraints. The console's forms use these, so nothing here may import Node or Prisma.
import { Cron } from "croner";
import { LRUCache } from "lru-cache";
import { z } from "zod";
import { MINUTE, type Micros, SECOND } from "../base/time.ts";
import { isTimeZone } from "../base/time-zones.ts";
import { shortText } from "../indexer/text.ts";
import { numeric, RULE_LIMITS } from "./rules.ts";

/** As in Aodh, a sixth field is the second. */
function cronOf(start: string, timezone = ""): Cron {
  const fields = start.trim().split(/\s+/);
  const isPattern = fields.length === 1 ? start.trim().startsWith("@") : fields.length === 5 || fields.length === 6;
  // The library takes text with a colon for a date.
  if (!isPattern || start.includes(":")) throw new Error("it has five fields: minute, hour, day, month and weekday");
  const pattern = [...fields.slice(5), ...fields.slice(0, 5)].join(" ");
  return new Cron(pattern, { timezone: timezone || "UTC", sloppyRanges: true });
}

function faultOfCron(start: string): string | undefined {
  try {
    return cronOf(start).nextRun(new Date(0)) ? undefined : "names a day that never comes";
  } catch (error) {
    return `is not a cron schedule: ${(error as Error).message.replace(/^CronPattern: /, "")}`;
  }
}

export const timeConstraintSchema = z
  .strictObject({
    name: shortText.min(1, "must not be empty"),
    description: shortText.default(""),
    start: shortText.max(100, { abort: true }).superRefine((start, context) => {
      const fault = faultOfCron(start);
      if (fault) context.addIssue(fault);
    }),
    /** In seconds. */
    duration: numeric(z.int().min(0).max(RULE_LIMITS.seconds)),
    /** Empty for UTC. */
    timezone: shortText
      .refine((name) => name === "" || isTimeZone(name), "is not a time zone, such as Europe/Paris")
      .default(""),
  })
  .transform((one) => ({
    ...one,
    description: one.description || `Time constraint at ${one.start} lasting for ${one.duration} seconds`,
  }));

export type TimeConstraint = z.output<typeof timeConstraintSchema>;

/** Each schedule's first start after some time, which is slow to work out in a time zone. */
const nextStarts = new LRUCache<string, { after: Micros; start: Micros }>({ max: 20_000 });

function covers({ start, duration, timezone }: TimeConstraint, time: Micros): boolean {
  const after = time - Math.max(duration * SECOND, MINUTE);
  const key = `${start} ${duration} ${timezone}`;
  let next = nextStarts.get(key);
  if (!next || after < next.after || after >= next.start) {
    const run = cronOf(start, timezone).nextRun(new Date(Math.floor(after / 1000)));
    next = { after, start: run ? run.getTime() * 1000 : Infinity };
    nextStarts.set(key, next);
  }
  return next.start <= time;
}

/** A constraint lasts for a minute at least. With none, it is always the time. */
export const isScheduled = (constraints: readonly TimeConstraint[], time: Micros): boolean =>
  constraints.length === 0 || constraints.some((constraint) => covers(constraint, time));
