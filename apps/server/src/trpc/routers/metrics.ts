import { hostname } from "node:os";
import { getMetric, type ListedMetric, listMetrics } from "@orzo/core/indexer";
import { chartMethods, chartRequestSchema, defaultChartMethod, readChart, readSparklines } from "@orzo/core/query";
import { z } from "zod";
import { router, signedInProcedure } from "../trpc.ts";

const PAGE_SIZE = 50;

const describe = ({ id, name, unit, kind, creator, policy, resource, resourceId, ownerProject }: ListedMetric) => ({
  id,
  name,
  unit,
  kind,
  creator,
  policy,
  resource: resource && { ...resource, id: resourceId, project: ownerProject },
});

export const metricsRouter = router({
  list: signedInProcedure
    .input(z.object({ search: z.string(), marker: z.string().optional() }))
    .query(async ({ ctx: { core, caller }, input }) => {
      const sort = [{ key: "name" }, { key: "resourceName" }];
      const found = await listMetrics(core, caller, { ...input, sort, limit: PAGE_SIZE + 1 });
      const page = found.slice(0, PAGE_SIZE);
      const sparklines = await readSparklines(core, caller, page);
      return {
        metrics: page.map((metric, index) => ({ ...describe(metric), sparkline: sparklines[index] })),
        next: found.length > PAGE_SIZE ? page[PAGE_SIZE - 1].id : null,
      };
    }),

  get: signedInProcedure.input(z.object({ id: z.string() })).query(async ({ ctx: { core, caller }, input }) => {
    const metric = await getMetric(core, caller, input);
    return { ...describe(metric), methods: chartMethods(metric.policy), defaultMethod: defaultChartMethod(metric) };
  }),

  chart: signedInProcedure.input(chartRequestSchema).query(({ ctx, input }) => readChart(ctx.core, ctx.caller, input)),

  /** What the host pollster has stored of the machine that serves this request. */
  ofThisHost: signedInProcedure.query(async ({ ctx: { core, caller } }) => {
    const host = hostname();
    const found = await listMetrics(core, caller, { resourceType: "host", search: host });
    const metrics = found.filter(({ resource }) => resource?.originalId === host).map(({ id, name }) => ({ id, name }));
    return metrics.length > 0 ? { host, metrics } : null;
  }),
});
