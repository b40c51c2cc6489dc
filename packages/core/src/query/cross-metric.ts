// Gnocchi's older way to aggregate: one method for every metric, then one statistic across them.
import { z } from "zod";
import { type Caller, parseInput, type StopSignal } from "../base/index.ts";
import type { Core } from "../core.ts";
import { Missing } from "../indexer/errors.ts";
import { type Metric, shortText, uuidText } from "../indexer/index.ts";
import { selectMetricsById, selectResourceMetrics } from "../indexer/metrics/select.ts";
import { readResourceType } from "../indexer/resources/types.ts";
import type { Damage } from "../measures/index.ts";
import { computeSets } from "./aggregates/compute.ts";
import { fillSchema } from "./aggregates/grid.ts";
import { planOf } from "./aggregates/plan.ts";
import { type Budget, withBudget } from "./budget.ts";
import { Unaggregable } from "./errors.ts";
import { type Expression, METHODS_FOR } from "./language/index.ts";
import {
  damageIn,
  granularitySchema,
  MAX_METRIC_IDS,
  type Measures,
  periodSchema,
  rangeFields,
  rangeOf,
  readEach,
  requireGranularityToResample,
  requireKept,
} from "./measures.ts";
import { type GroupKey, grouperOf, resourceSearchFields } from "./resource-groups.ts";

const crossMetricSchema = z.strictObject({
  metrics: z.union([
    z.strictObject({ ids: z.array(uuidText).max(MAX_METRIC_IDS) }),
    z.strictObject({ name: shortText, ...resourceSearchFields }),
  ]),
  method: z.string().default("mean"),
  /** Across the metrics; the method itself by default. */
  statistic: z.string().optional(),
  granularity: granularitySchema.optional(),
  resample: periodSchema.optional(),
  ...rangeFields,
  fill: fillSchema.optional(),
  neededOverlap: z.number().default(100),
});

export type CrossMetricRequest = z.input<typeof crossMetricSchema>;
type Request = z.output<typeof crossMetricSchema>;

async function findGroups(core: Core, caller: Caller, wanted: Request["metrics"]) {
  if ("ids" in wanted) {
    const found = await selectMetricsById(core, caller, wanted.ids);
    const metrics = [...new Set(wanted.ids)].map((id) => {
      const metric = found.get(id);
      if (metric) return metric;
      throw new Missing("Metric", id);
    });
    return [{ key: {}, metrics }];
  }
  const type = await readResourceType(core.database.queries, wanted.type);
  const group = grouperOf(type, wanted.groupBy);
  const selection = { type, filter: wanted.filter, names: [wanted.name], keepEmpty: wanted.groupBy.length > 0 };
  const groups = group(await selectResourceMetrics(core, caller, selection));
  return groups.map(({ key, members }) => ({ key, metrics: members.flatMap(({ metrics }) => metrics) }));
}

async function combine(core: Core, caller: Caller, sets: Metric[][], request: Request, budget: Budget) {
  const { method, statistic = method, resample, granularity } = request;
  for (const metric of sets.flat()) requireKept(metric, method, granularity ? [granularity] : []);
  if (sets.length > 0 && !METHODS_FOR.statistic.includes(statistic)) {
    throw new Unaggregable(`Metrics are reaggregated by one of ${METHODS_FOR.statistic.join(", ")}`, []);
  }
  const read: Expression = { operator: "metric", references: [{ name: "*", method }] };
  const each: Expression = resample ? { operator: "resample", method, period: resample, operands: [read] } : read;
  const plan = planOf({ operator: "aggregate", method: statistic, operands: [each] });
  const sources = sets.map((metrics) => metrics.map((metric) => ({ metric, reference: plan.references[0] })));
  const { results, damage } = await computeSets(
    core,
    caller,
    plan,
    sources,
    { ...request, range: rangeOf(request) },
    budget,
  );
  return { measures: results.map(({ series }) => series[0].measures), damage };
}

/** A group of one metric gives that metric's own measures, with no statistic. */
export async function readCrossMetric(
  core: Core,
  caller: Caller,
  input: CrossMetricRequest,
  signal?: StopSignal,
): Promise<{ groups: { key: GroupKey; measures: Measures[] }[]; damage: Damage[] }> {
  const request = parseInput(crossMetricSchema, input);
  requireGranularityToResample(request.resample, request.granularity);
  return withBudget(signal, async (budget) => {
    const found = await findGroups(core, caller, request.metrics);
    const single = found.flatMap(({ metrics }) => (metrics.length === 1 ? metrics : []));
    const several = found.map(({ metrics }) => metrics).filter((metrics) => metrics.length > 1);
    const granularities = request.granularity ? [request.granularity] : [];
    const alone = await readEach(core, caller, single, { ...request, granularities }, budget);
    const together = await combine(core, caller, several, request, budget);

    const [ofSingle, ofSeveral] = [alone.measures.values(), together.measures.values()];
    const groups = found.map(({ key, metrics }) => {
      const measures = metrics.length === 0 ? [] : ((metrics.length === 1 ? ofSingle : ofSeveral).next().value ?? []);
      for (const { times } of measures) budget.spendPoints(times.length);
      return { key, measures };
    });
    return { groups, damage: damageIn([alone, together]) };
  });
}
