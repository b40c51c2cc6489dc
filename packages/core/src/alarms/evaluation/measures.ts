import {
  type Caller,
  entryOf,
  floorTo,
  type Micros,
  OrzoError,
  SECOND,
  type StopSignal,
  sumOf,
  type TimeRange,
} from "../../base/index.ts";
import { type Damage, touchesSeries } from "../../indexer/catalog/stored-object.ts";
import { displayNameOf, type Metric } from "../../indexer/index.ts";
import { type Computed, computeSets } from "../../query/aggregates/compute.ts";
import { type Plan, planOf, type Source } from "../../query/aggregates/plan.ts";
import { withBudget } from "../../query/budget.ts";
import { unitOf } from "../../query/explore/units.ts";
import { granularitiesOf } from "../../query/measures.ts";
import { INCREASE } from "../../series/aggregate.ts";
import { EVALUATOR } from "../scope.ts";
import type { AlarmSite } from "../site.ts";
import { Batcher } from "./batcher.ts";
import { Finder, type Group } from "./finder.ts";
import type { Line } from "./reader.ts";
import { expressionOf, type OfMeasures, type Watch } from "./watch.ts";

const SERIES_AT_ONCE = 500;

interface Job {
  plan: Plan;
  groups: Group[];
  granularity: Micros;
  range: TimeRange;
}

/** Throws, naming what the metric has, unless it keeps what the rule reads. */
function requireFit({ metric, reference: { method, growth } }: Source, granularity: Micros): void {
  const refusal = (field: string, lacks: string, kept: string[]) =>
    new OrzoError("invalid", `The metric ${metric.name ?? metric.id} has no ${lacks}, only ${kept.join(", ")}`, {
      field: [field],
    });
  const granularities = granularitiesOf(metric);
  if (!granularities.includes(granularity)) {
    const spell = (length: Micros) => `${length / SECOND} s`;
    throw refusal("granularity", `granularity of ${spell(granularity)}`, granularities.map(spell));
  }
  const methods = metric.policy.aggregationMethods;
  if (growth || method === INCREASE || methods.includes(method)) return;
  throw refusal("aggregation_method", `method ${method}`, [...methods]);
}

/** Expressions that differ only in their metrics' ids are computed by one plan. */
function keyOf({ expression, references }: Plan, byId: boolean): string {
  const places = new Map(byId ? references.map(({ name }, at) => [name, at]) : []);
  return JSON.stringify(expression, (field, value) =>
    field === "position" ? undefined : field === "name" ? (places.get(value) ?? value) : value,
  );
}

function describeNothing(rule: OfMeasures): string {
  if (rule.type === "gnocchi_resources_threshold") {
    return `The resource ${rule.resource_id} does not exist, or has no metric ${rule.metric}`;
  }
  return `The query finds no resource with ${"metric" in rule ? `a metric ${rule.metric}` : "the expression's metrics"}`;
}

function linesOf(
  plan: Plan,
  { name, sources, resources }: Group,
  { series, combined }: Computed,
  damage: Damage[],
): Line[] {
  const damaged = damage.find((one) => sources.some(({ metric }) => touchesSeries(one, metric.series)));
  const areSeveral = series.length > 1;
  const resourceNames = new Map(
    areSeveral ? resources.map((one) => [one.id, displayNameOf(one.attributes) || one.originalId]) : [],
  );
  const namesOf = (metric: Metric) => [resourceNames.get(metric.resourceId ?? ""), metric.name ?? metric.id];
  const unitsByName = new Map<string, Set<string | null>>();
  for (const { reference, metric } of sources) entryOf(unitsByName, reference.name, () => new Set()).add(metric.unit);
  return series.map(({ source, measures: [{ times, values }] }) => ({
    name: [name, ...(source && areSeveral ? namesOf(source.metric) : [])].filter(Boolean).join(" "),
    unit: unitOf(plan.expression, (word) =>
      source && !combined ? [source.metric.unit] : [...(unitsByName.get(word) ?? [])],
    ),
    times,
    values,
    damagedObject: damaged?.objectName,
  }));
}

export class MeasureReader {
  readonly #plans = new Map<string, Plan>();
  readonly #finder: Finder;
  readonly #batcher: Batcher<Job, Line[]>;

  constructor(
    private readonly site: AlarmSite,
    now: Micros,
    private readonly signal: StopSignal,
  ) {
    this.#finder = new Finder(site, now, signal);
    this.#batcher = new Batcher(SERIES_AT_ONCE, signal, (jobs) => this.#compute(jobs));
  }

  /** The metrics that the rule watches now. Throws if one of them lacks its granularity or method. */
  async resolve(rule: OfMeasures, scope: Caller) {
    const expression = expressionOf(rule);
    const own = planOf(expression);
    const key = keyOf(own, rule.type === "aggregates_threshold" && !rule.resource_type);
    const plan = entryOf(this.#plans, key, () => own);
    const groups = await this.#finder.groupsOf(rule, scope, { plan, key, named: own.references });
    for (const { sources } of groups) for (const source of sources) requireFit(source, rule.granularity * SECOND);
    return { plan, key, groups };
  }

  async read(rule: OfMeasures, scope: Caller, { start, stop }: TimeRange, { wholeBuckets }: Watch): Promise<Line[]> {
    const { plan, key, groups } = await this.resolve(rule, scope);
    if (groups.length === 0) throw new OrzoError("not-found", describeNothing(rule));
    const granularity = rule.granularity * SECOND;
    const range = { start, stop: wholeBuckets ? floorTo(stop, granularity) : stop };
    const weight = sumOf(groups, ({ sources }) => sources.length);
    return this.#batcher.add({ plan, groups, granularity, range }, `${key} ${granularity} ${start} ${stop}`, weight);
  }

  async #compute(jobs: Job[]): Promise<Line[][]> {
    const [{ plan, granularity, range }] = jobs;
    const sets = jobs.flatMap(({ groups }) => groups.map(({ sources }) => sources));
    const options = { range, granularity, fill: "dropna" as const, neededOverlap: 0 };
    const { results, damage } = await withBudget(this.signal, (budget) =>
      computeSets(this.site.core, EVALUATOR, plan, sets, options, budget),
    );
    let taken = 0;
    return jobs.map(({ groups }) => groups.flatMap((group) => linesOf(plan, group, results[taken++], damage)));
  }
}
