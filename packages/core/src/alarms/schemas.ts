// The console's forms use these, so nothing here may import Node or Prisma.
import { z } from "zod";
import { DAY, type Micros, SECOND } from "../base/time.ts";
import { shortText, storableText } from "../indexer/text.ts";
import type { ChartQuery } from "../query/explore/chart-query.ts";
import { actionListSchema } from "./actions/urls.ts";
import { ALARM_TYPES, withRule } from "./rules.ts";
import { timeConstraintSchema } from "./schedule.ts";

export * from "./rules.ts";
export type { TimeConstraint } from "./schedule.ts";

export const ALARM_LIMITS = {
  description: 4096,
  timeConstraints: 20,
  /** In one list. */
  rows: 10_000,
  /** That have not ended, of one project. */
  silences: 200,
  silenceLength: 366 * DAY,
};

export const ALARM_STATES = ["ok", "alarm", "insufficient data"] as const;
export const SEVERITIES = ["low", "moderate", "critical"] as const;
export const CHANGE_TYPES = ["creation", "rule change", "state transition", "deletion"] as const;

export type AlarmState = (typeof ALARM_STATES)[number];
export type Severity = (typeof SEVERITIES)[number];
export type ChangeType = (typeof CHANGE_TYPES)[number];

const id = storableText.max(64);
const name = shortText.min(1, "must not be empty");
const description = storableText.max(ALARM_LIMITS.description);
const state = z.enum(ALARM_STATES);
const severity = z.enum(SEVERITIES);

const timeConstraints = z
  .array(z.custom<z.input<typeof timeConstraintSchema>>())
  .max(ALARM_LIMITS.timeConstraints)
  .pipe(z.array(timeConstraintSchema))
  .refine((all) => new Set(all.map((one) => one.name)).size === all.length, "must have different names");

/** Only administrators and services name others than themselves. */
const ownership = { projectId: name.nullable().optional(), userId: name.optional() };

export const newAlarmSchema = withRule({
  name,
  /** If empty, the rule is described. */
  description: description.default(""),
  enabled: z.boolean().default(true),
  severity: severity.default("low"),
  repeatActions: z.boolean().default(false),
  okActions: actionListSchema.default([]),
  alarmActions: actionListSchema.default([]),
  insufficientDataActions: actionListSchema.default([]),
  timeConstraints: timeConstraints.default([]),
  state: state.default("insufficient data"),
  ...ownership,
});

export const alarmRefSchema = z.strictObject({ id });

/** What is left out stays. A rule is given whole, and is of the alarm's type unless `type` changes that. */
export const alarmUpdateSchema = z
  .strictObject({
    name,
    description,
    enabled: z.boolean(),
    severity,
    repeatActions: z.boolean(),
    okActions: actionListSchema,
    alarmActions: actionListSchema,
    insufficientDataActions: actionListSchema,
    timeConstraints,
    state,
    type: z.enum(ALARM_TYPES),
    rule: z.unknown(),
    ...ownership,
  })
  .partial()
  .extend({ id });

export const alarmStateSchema = z.strictObject({ id, state });

export const previewSchema = withRule({
  timeConstraints: timeConstraints.default([]),
  /** The saved alarm whose scope to use. Otherwise it is that of a new alarm of the caller's, in `projectId` if given. */
  alarmId: id.optional(),
  projectId: ownership.projectId,
  /** `last` is a length of time that ends now. */
  range: z.union([
    z.strictObject({ last: z.int().positive() }),
    z
      .strictObject({ start: z.int(), stop: z.int() })
      .refine(({ start, stop }) => start < stop, "must start before it stops"),
  ]),
  /** The pixels available. */
  columns: z.int().min(1).max(4000).default(1000),
});

/** All that is given must fit. `name` is a pattern, such as `cpu-*`. */
const matchSchema = z
  .strictObject({ alarmId: id.min(1, "must not be empty"), name, severity, type: z.enum(ALARM_TYPES) })
  .partial()
  .refine((match) => Object.values(match).some(Boolean), "must name an alarm, or a name, severity or type");

export const newSilenceSchema = z.strictObject({
  match: matchSchema,
  /** By default it holds only alarms of the caller's project, or the one that it names. */
  allProjects: z.boolean().default(false),
  comment: storableText.trim().min(1, "must say why").max(1000),
  /** By default, now. */
  startsAt: z.int().min(0).optional(),
  endsAt: z.int().min(0),
});

export type NewAlarm = z.input<typeof newAlarmSchema>;
export type AlarmUpdate = z.input<typeof alarmUpdateSchema>;
export type NewSilence = z.input<typeof newSilenceSchema>;
export type SilenceMatch = z.output<typeof matchSchema>;

/** The part of an `aggregates_threshold` rule that watches what a chart draws. `request` is one of the chart's. */
export function ruleOfChart(query: ChartQuery, request: { expression: string; granularity: Micros }) {
  const resources = query.by === "id" ? undefined : query.resources;
  return {
    expression: request.expression,
    granularity: request.granularity / SECOND,
    ...(resources && { resource_type: resources.type, query: resources.filter, groupby: resources.groupBy }),
  };
}
