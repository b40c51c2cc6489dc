import { type Caller, spansProjects } from "@orzo/core";
import {
  ALARM_STATES,
  ALARM_TYPES,
  alarmQuerySchema,
  alarmRefSchema,
  alarmStateSchema,
  alarmUpdateSchema,
  CHANGE_TYPES,
  countAlarms,
  createAlarm,
  createSilence,
  deleteAlarm,
  endSilence,
  getAlarm,
  getQuota,
  historyQuerySchema,
  listAlarmHistory,
  listAlarms,
  listSilences,
  newAlarmSchema,
  newSilenceSchema,
  previewAlarm,
  previewSchema,
  SEVERITIES,
  setAlarmState,
  updateAlarm,
  withSilences,
} from "@orzo/core/alarms";
import type { ResourceFilter } from "@orzo/core/indexer";
import { z } from "zod";
import { PAGE_SIZE, pageOf } from "../page.ts";
import { router, signedInProcedure } from "../trpc.ts";

const FIRING_FIRST = [{ key: "urgency" }, { key: "severity", descending: true }, { key: "name" }];

const selectionSchema = alarmQuerySchema.pick({ search: true }).extend({
  state: z.enum(ALARM_STATES).optional(),
  severity: z.enum(SEVERITIES).optional(),
  type: z.enum(ALARM_TYPES).optional(),
  enabled: z.boolean().optional(),
  projectId: z.string().optional(),
});

const equalTo = (values: Record<string, string | boolean | undefined>): ResourceFilter => ({
  op: "and",
  filters: Object.entries(values).flatMap(([field, value]) => (value === undefined ? [] : { op: "=", field, value })),
});

/** The console shows an administrator every project's alarms. */
const queryOf = (caller: Caller, { search, ...fields }: z.output<typeof selectionSchema>) => ({
  search,
  filter: equalTo(fields),
  allProjects: spansProjects(caller),
});

export const alarmsRouter = router({
  list: signedInProcedure
    .input(selectionSchema.extend(alarmQuerySchema.pick({ sort: true, marker: true }).shape))
    .query(async ({ ctx: { alarms, caller }, input: { sort = FIRING_FIRST, marker, ...selection } }) => {
      const query = { ...queryOf(caller, selection), sort, marker, limit: PAGE_SIZE + 1 };
      return pageOf(await withSilences(alarms, caller, await listAlarms(alarms, caller, query)));
    }),

  counts: signedInProcedure
    .input(selectionSchema)
    .query(({ ctx, input }) => countAlarms(ctx.alarms, ctx.caller, queryOf(ctx.caller, input))),

  get: signedInProcedure.input(alarmRefSchema).query(async ({ ctx: { alarms, caller }, input }) => {
    const [alarm] = await withSilences(alarms, caller, [await getAlarm(alarms, caller, input)]);
    return alarm;
  }),

  create: signedInProcedure
    .input(newAlarmSchema)
    .mutation(({ ctx, input }) => createAlarm(ctx.alarms, ctx.caller, input)),

  update: signedInProcedure
    .input(alarmUpdateSchema)
    .mutation(({ ctx, input }) => updateAlarm(ctx.alarms, ctx.caller, input)),

  setState: signedInProcedure
    .input(alarmStateSchema)
    .mutation(({ ctx, input }) => setAlarmState(ctx.alarms, ctx.caller, input)),

  delete: signedInProcedure
    .input(alarmRefSchema)
    .mutation(({ ctx, input }) => deleteAlarm(ctx.alarms, ctx.caller, input)),

  history: signedInProcedure
    .input(historyQuerySchema.pick({ alarmId: true, marker: true }).extend({ type: z.enum(CHANGE_TYPES).optional() }))
    .query(async ({ ctx: { alarms, caller }, input: { type, ...query } }) => {
      const page = { filter: equalTo({ type }), allProjects: spansProjects(caller), limit: PAGE_SIZE + 1 };
      return pageOf(await listAlarmHistory(alarms, caller, { ...query, ...page }));
    }),

  preview: signedInProcedure
    .input(previewSchema)
    .query(({ ctx, input, signal }) => previewAlarm(ctx.alarms, ctx.caller, input, signal)),

  quota: signedInProcedure.query(({ ctx }) => getQuota(ctx.alarms, ctx.caller)),

  silences: signedInProcedure.query(({ ctx }) => listSilences(ctx.alarms, ctx.caller)),

  silence: signedInProcedure
    .input(newSilenceSchema)
    .mutation(({ ctx, input }) => createSilence(ctx.alarms, ctx.caller, input)),

  endSilence: signedInProcedure
    .input(alarmRefSchema)
    .mutation(({ ctx, input }) => endSilence(ctx.alarms, ctx.caller, input)),
});
