// Computes expressions for many sets of series, from one read of the store.
import { type Caller, entryOf, type Micros, SECOND } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Metric } from "../../indexer/index.ts";
import { type Damage, type MeasureQuery, readMeasures } from "../../measures/index.ts";
import { INCREASE } from "../../series/aggregate.ts";
import { pointsWhere, spreadOver } from "../../series/align.ts";
import { type Series, withoutEmptyCells } from "../../series/table.ts";
import type { Budget } from "../budget.ts";
import { Unaggregable } from "../errors.ts";
import { coarsestFirst, damageIn, granularitiesOf, type Measures, requireKept } from "../measures.ts";
import { evaluate } from "./evaluate.ts";
import { type GridOptions, gridOf } from "./grid.ts";
import type { Plan, Source } from "./plan.ts";

export interface AggregateSeries {
  /** Null for an `aggregate`. Where two series were paired, that of the first. */
  source: { metric: Metric; method: string } | null;
  /** For each granularity read, coarsest first. Values are finite only with the fill "dropna". */
  measures: Measures[];
}

export interface Computed {
  /** Whether the series were computed from several, rather than each from one metric. */
  combined: boolean;
  series: AggregateSeries[];
}

export interface ComputeOptions extends GridOptions {
  /** With none, each that all of a set's metrics have. */
  granularity?: Micros;
}

const describe = ({ metric, reference: { name, method } }: Source) => ({
  name: name === metric.id ? name : (metric.name ?? metric.id),
  method,
});

const isLikeLast = ({ metric, reference }: Source, at: number, sources: readonly Source[]): boolean =>
  at > 0 && metric.policy === sources[at - 1].metric.policy && reference === sources[at - 1].reference;

function granularitiesFor(sources: readonly Source[], asked: Micros | undefined): Micros[] {
  const unlike = sources.filter((source, at) => !isLikeLast(source, at, sources));
  const lacks = ({ metric }: Source, granularity: Micros) =>
    !metric.policy.definition.some((item) => item.granularity === granularity);
  const chosen = asked
    ? [asked]
    : granularitiesOf(sources[0].metric).filter((granularity) => !unlike.some((one) => lacks(one, granularity)));
  if (chosen.length === 0) throw new Unaggregable("No granularity match", sources.map(describe));
  for (const { metric, reference } of unlike) {
    if (!reference.growth && reference.method !== INCREASE) requireKept(metric, reference.method, []);
  }
  if (asked && unlike.some((source) => lacks(source, asked))) {
    const lacking = sources.filter((source) => lacks(source, asked));
    const series = lacking.map((source) => ({ ...describe(source), granularity: asked }));
    throw new Unaggregable("Granularities are missing", series);
  }
  return coarsestFirst(chosen);
}

/** A bucket's increase is the growth since the last bucket with measures, however long ago that was. */
function perSecond(increases: Series, { times }: Series): Series {
  const grown = spreadOver(increases, times, NaN);
  const values = grown.map((amount, row) => (row === 0 ? NaN : amount / ((times[row] - times[row - 1]) / SECOND)));
  return withoutEmptyCells({ times, values });
}

/** One result for each set of sources, none of which is empty. */
export async function computeSets(
  core: Core,
  caller: Caller,
  plan: Plan,
  sets: readonly (readonly Source[])[],
  options: ComputeOptions,
  budget: Budget,
): Promise<{ results: Computed[]; damage: Damage[] }> {
  const granularities = sets.map((sources) => granularitiesFor(sources, options.granularity));
  const queries: MeasureQuery[] = [];
  for (const [set, sources] of sets.entries()) {
    for (const granularity of granularities[set]) {
      for (const { metric, reference } of sources) {
        queries.push({ metric, method: reference.growth ? INCREASE : reference.method, granularity });
        if (reference.growth === "persecond") queries.push({ metric, method: "count", granularity });
      }
    }
  }
  const answers = await readMeasures(core, caller, queries, options.range, budget.signal);

  // The answers are taken in the order in which they were asked for.
  let taken = 0;
  const take = ({ reference }: Source): Series =>
    reference.growth === "persecond" ? perSecond(answers[taken++], answers[taken++]) : answers[taken++];

  const results: Computed[] = [];
  for (const [set, sources] of sets.entries()) {
    const bySource = new Map<Source | null, AggregateSeries>();
    let combined = false;
    for (const granularity of granularities[set]) {
      const input = await gridOf(sources, sources.map(take), granularity, options, budget);
      const grid = await evaluate(plan, input, budget);
      combined = grid.combined;
      for (const { source, values } of grid.columns) {
        const all = { times: grid.times, values };
        const kept = options.fill === "dropna" ? pointsWhere(all, Number.isFinite) : all;
        const series = entryOf(bySource, source, () => ({
          source: source && { metric: source.metric, method: source.reference.method },
          measures: [],
        }));
        series.measures.push({ granularity: grid.granularity, ...kept });
        await budget.pause();
      }
    }
    results.push({ combined, series: [...bySource.values()] });
  }
  return { results, damage: damageIn(answers) };
}
