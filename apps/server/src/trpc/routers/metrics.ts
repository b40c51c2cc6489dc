import { hostname } from "node:os";
import {
  createMetric,
  deleteMetric,
  getMetric,
  type ListedMetric,
  listMetrics,
  updateMetric,
} from "@orzo/core/indexer";
import { metricChangeSchema, newMetricSchema } from "@orzo/core/indexer/metrics/schemas";
import { moveMetric } from "@orzo/core/measures";
import { metricMoveSchema } from "@orzo/core/measures/schemas";
import { chartMethods, chartRequestSchema, defaultChartMethod, readChart, readSparklines } from "@orzo/core/query";
import { z } from "zod";
import { PAGE_SIZE, pageOf } from "../page.ts";
import { router, signedInProcedure } from "../trpc.ts";

const refSchema = z.object({ id: z.string() });

const listSchema = z.object({
  search: z.string().optional(),
  policyName: z.string().optional(),
  resourceId: z.string().optional(),
  /** Of the names. */
  descending: z.boolean().optional(),
  marker: z.string().optional(),
});

const describe = ({ id, name, unit, kind, creator, policy, resource, resourceId, ownerProject }: ListedMetric) => ({
  id,
  name,
  unit,
  kind,
  creator,
  policy,
  resource: resource === null || resourceId === null ? null : { ...resource, id: resourceId, project: ownerProject },
});

export const metricsRouter = router({
  list: signedInProcedure.input(listSchema).query(async ({ ctx: { core, caller }, input }) => {
    const { descending, ...wanted } = input;
    const sort = [{ key: "name", descending }, { key: "resourceName" }];
    const { rows, next } = pageOf(await listMetrics(core, caller, { ...wanted, sort, limit: PAGE_SIZE + 1 }));
    const sparklines = await readSparklines(core, caller, rows);
    return { metrics: rows.map((metric, index) => ({ ...describe(metric), sparkline: sparklines[index] })), next };
  }),

  get: signedInProcedure.input(refSchema).query(async ({ ctx: { core, caller }, input }) => {
    const metric = await getMetric(core, caller, input);
    return { ...describe(metric), methods: chartMethods(metric.policy), defaultMethod: defaultChartMethod(metric) };
  }),

  create: signedInProcedure
    .input(newMetricSchema)
    .mutation(async ({ ctx, input }) => ({ id: (await createMetric(ctx.core, ctx.caller, input)).id })),

  update: signedInProcedure
    .input(metricChangeSchema.extend(refSchema.shape))
    .mutation(async ({ ctx, input: { id, ...change } }) => {
      await updateMetric(ctx.core, ctx.caller, { id }, change);
    }),

  move: signedInProcedure
    .input(metricMoveSchema)
    .mutation(({ ctx, input: { id, policyName } }) => moveMetric(ctx.core, ctx.caller, { id }, policyName)),

  delete: signedInProcedure.input(refSchema).mutation(({ ctx, input }) => deleteMetric(ctx.core, ctx.caller, input)),

  chart: signedInProcedure.input(chartRequestSchema).query(({ ctx, input }) => readChart(ctx.core, ctx.caller, input)),

  /** What the host pollster has stored of the machine that serves this request. */
  ofThisHost: signedInProcedure.query(async ({ ctx: { core, caller } }) => {
    const host = hostname();
    const found = await listMetrics(core, caller, { resourceType: "host", search: host });
    const metrics = found.filter(({ resource }) => resource?.originalId === host).map(({ id, name }) => ({ id, name }));
    return metrics.length > 0 ? { host, metrics } : null;
  }),
});
