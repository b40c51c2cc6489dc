// From a chart's query to the aggregates requests that answer it, so that the v1 API can give the same values.
import { type Caller, ceilTo, floorTo, groupBy, type Micros, maxOf, minOf, type TimeRange } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { ArchivePolicy, Metric, PolicyItem, ResourceFilter } from "../../indexer/index.ts";
import { selectMetricsById } from "../../indexer/metrics/select.ts";
import { readResourceType } from "../../indexer/resources/types.ts";
import { newestTimes } from "../../measures/index.ts";
import { planOf } from "../aggregates/plan.ts";
import { sourcesById, sourcesByName } from "../aggregates/sources.ts";
import type { Budget } from "../budget.ts";
import { automaticItem, defaultChartMethod } from "../chart-choices.ts";
import { NoMetricsFound, Unaggregable } from "../errors.ts";
import { parseExpression } from "../language/index.ts";
import { type ChartQuery, spellWord } from "./chart-query.ts";

/** A chart's resources, in core's terms. */
export interface ResourceSearch {
  type: string;
  filter?: ResourceFilter;
  groupBy: string[];
}

export interface Request extends TimeRange {
  expression: string;
  granularity: Micros;
}

export interface Resolved {
  requests: Request[];
  metrics: Metric[];
  /** The metrics that a name in the requests stands for. */
  named: Map<string, Metric[]>;
  /** What all the metrics keep. */
  items: PolicyItem[];
  methods: string[];
}

/** An automatic granularity is coarse enough to read no more than this, if the policies have one. */
const MOST_AUTOMATIC_VALUES = 1_000_000;
/** Retention is judged by the newest point of this many metrics. */
const SAMPLE = 100;

const policiesOf = (metrics: Metric[]) => [...new Map(metrics.map(({ policy }) => [policy.name, policy])).values()];

/** The granularities that all the policies have, finest first, each kept as briefly as any keeps it. */
function commonItems(policies: ArchivePolicy[]): PolicyItem[] {
  const all = policies.flatMap(({ definition }) => definition);
  return [...groupBy(all, ({ granularity }) => granularity)]
    .filter(([, items]) => items.length === policies.length)
    .map(([granularity, items]) => {
      const points = minOf(items, (item) => item.points ?? Infinity);
      return { granularity, points: points === Infinity ? null : points };
    })
    .sort((a, b) => a.granularity - b.granularity);
}

async function granularityFor(core: Core, caller: Caller, metrics: Metric[], range: TimeRange): Promise<Micros> {
  const policies = policiesOf(metrics);
  const items = commonItems(policies);
  if (items.length === 0) {
    const names = policies.map(({ name }) => name).join(", ");
    throw new Unaggregable(`The archive policies of these metrics (${names}) have no granularity in common`, []);
  }
  const buckets = MOST_AUTOMATIC_VALUES / metrics.length;
  const definition = items.filter(
    (item) => item === items.at(-1) || (range.stop - range.start) / item.granularity <= buckets,
  );
  const newest = (await newestTimes(core, caller, metrics.slice(0, SAMPLE))).filter((time) => time !== null);
  const latest = newest.length > 0 ? maxOf(newest, (time) => time) : core.clock();
  return automaticItem({ ...policies[0], definition }, range, latest).granularity;
}

/** A rate needs the bucket before the range, and would read low in one that is not over. */
function requestFor(expression: string, granularity: Micros, range: TimeRange, now: Micros): Request {
  const start = floorTo(range.start, granularity);
  const stop = Math.min(ceilTo(range.stop, granularity), Number.MAX_SAFE_INTEGER);
  const isRate = planOf(parseExpression(expression)).references.some(({ growth }) => growth === "persecond");
  if (!isRate) return { expression, granularity, start, stop };
  const over = Math.max(start, Math.min(stop, floorTo(now, granularity)));
  return { expression, granularity, start: start - granularity, stop: over };
}

async function metricsNamedIn(
  core: Core,
  caller: Caller,
  expression: string,
  search: ResourceSearch | undefined,
  budget: Budget,
): Promise<Map<string, Metric[]>> {
  const plan = planOf(parseExpression(expression));
  const type = search && (await readResourceType(core.database.queries, search.type));
  const sources = type
    ? (await sourcesByName(core, caller, plan, { type, filter: search.filter }, budget)).flatMap((one) => one.sources)
    : await sourcesById(core, caller, plan);
  const byName = groupBy(sources, ({ reference }) => reference.name);
  return new Map(Array.from(byName, ([name, its]) => [name, its.map(({ metric }) => metric)]));
}

/** A chart outlives some of its metrics, so those that are gone are left out. */
async function pickedMetrics(core: Core, caller: Caller, ids: string[]): Promise<Map<string, Metric[]>> {
  const found = await selectMetricsById(core, caller, ids);
  if (found.size === 0) throw new NoMetricsFound("id", ids);
  return new Map(ids.filter((id) => found.has(id)).map((id) => [id, [found.get(id) as Metric]]));
}

export const isCounter = ({ kind }: Metric) => kind === "cumulative";

/** Throws NoMetricsFound if there is nothing to read. */
export async function resolveQuery(
  core: Core,
  caller: Caller,
  query: ChartQuery,
  search: ResourceSearch | undefined,
  range: TimeRange,
  budget: Budget,
): Promise<Resolved> {
  const find = (expression: string) => metricsNamedIn(core, caller, expression, search, budget);
  const named = await (query.by === "id"
    ? pickedMetrics(core, caller, query.metrics)
    : find(query.by === "name" ? `(metric ${spellWord(query.name)} mean)` : query.expression));
  const metrics = [...new Set([...named.values()].flat())];
  const policies = policiesOf(metrics);
  const items = commonItems(policies);
  const methods = policies[0].aggregationMethods.filter((method) =>
    policies.every(({ aggregationMethods }) => aggregationMethods.includes(method)),
  );
  const asked = items.find(({ granularity }) => granularity === query.granularity)?.granularity;
  const granularityOf = async (metrics: Metric[]) => asked ?? granularityFor(core, caller, metrics, range);
  const request = (expression: string, granularity: Micros) => requestFor(expression, granularity, range, core.clock());
  const resolved = (requests: Request[]) => ({ requests, metrics, named, items, methods });
  if (query.by === "expression") return resolved([request(query.expression, await granularityOf(metrics))]);

  const methodOf = (metric: Metric) => methods.find((method) => method === query.method) ?? defaultChartMethod(metric);
  if (query.by === "name") {
    const name = spellWord(query.name);
    const each =
      query.rates && metrics.every(isCounter)
        ? `(persecond (metric ${name} mean))`
        : `(metric ${name} ${methodOf({ ...metrics[0], policy: { ...policies[0], aggregationMethods: methods } })})`;
    const expression = query.combine ? `(aggregate ${query.combine} ${each})` : each;
    return resolved([request(expression, await granularityOf(metrics))]);
  }

  const choices = await Promise.all(
    metrics.map(async (metric) => ({
      metric,
      isRate: query.rates && isCounter(metric),
      granularity: await granularityOf([metric]),
    })),
  );
  const alike = groupBy(choices, ({ isRate, granularity }) => `${isRate} ${granularity}`);
  return resolved(
    Array.from(alike.values(), (its) => {
      const [{ isRate, granularity }] = its;
      const pairs = its.map(({ metric }) => `${metric.id} ${isRate ? "mean" : methodOf(metric)}`);
      const read = pairs.length === 1 ? `(metric ${pairs[0]})` : `(metric (${pairs.join(") (")}))`;
      return request(isRate ? `(persecond ${read})` : read, granularity);
    }),
  );
}
