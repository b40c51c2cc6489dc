import type { Caller, Core } from "@orzo/core";
import { listMetricNames, listMetrics, listResourceTypes, metricNamesSchema } from "@orzo/core/indexer";
import {
  type ExploreOptions,
  exploreChart,
  exploreChartSchema,
  exploreTable,
  exploreTableSchema,
  exploreValues,
  exploreValuesSchema,
} from "@orzo/core/query";
import { z } from "zod";
import { COMMON_FIELDS } from "../../gnocchi/wire/filter.ts";
import { filterOf } from "../filter-text.ts";
import { router, signedInProcedure } from "../trpc.ts";

const SUGGESTIONS = 30;

const optionsOf = ({ core, caller }: { core: Core; caller: Caller }, signal?: AbortSignal): ExploreOptions => ({
  searchOf: ({ type, filter, groupBy }) => ({
    type,
    filter: filterOf(core, caller, filter),
    groupBy: groupBy.map((name) => COMMON_FIELDS.get(name) ?? `attributes.${name}`),
  }),
  signal,
});

export const exploreRouter = router({
  chart: signedInProcedure
    .input(exploreChartSchema)
    .query(({ ctx, input, signal }) => exploreChart(ctx.core, ctx.caller, input, optionsOf(ctx, signal))),

  table: signedInProcedure
    .input(exploreTableSchema)
    .query(({ ctx, input, signal }) => exploreTable(ctx.core, ctx.caller, input, optionsOf(ctx, signal))),

  values: signedInProcedure
    .input(exploreValuesSchema)
    .query(({ ctx, input, signal }) => exploreValues(ctx.core, ctx.caller, input, optionsOf(ctx, signal))),

  metrics: signedInProcedure.input(z.object({ search: z.string() })).query(async ({ ctx: { core, caller }, input }) => {
    const found = await listMetrics(core, caller, { ...input, sort: [{ key: "name" }], limit: SUGGESTIONS });
    return found.map(({ id, name, unit, resource }) => ({
      id,
      name,
      unit,
      resource: resource ? resource.displayName || resource.originalId : "",
    }));
  }),

  names: signedInProcedure
    .input(metricNamesSchema)
    .query(({ ctx, input }) => listMetricNames(ctx.core, ctx.caller, input)),

  /** Each resource type, with the attributes that are worth grouping by. */
  types: signedInProcedure.query(async ({ ctx: { core, caller } }) =>
    (await listResourceTypes(core, caller)).map(({ name, attributes }) => ({
      name,
      attributes: Object.keys(attributes).filter((key) => attributes[key].type !== "datetime"),
    })),
  ),
});
