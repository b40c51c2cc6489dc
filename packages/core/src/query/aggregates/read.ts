import { z } from "zod";
import { concatenated } from "../../base/concatenated.ts";
import { type Caller, groupBy, parseInput, type StopSignal, sumOf } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Metric, Resource } from "../../indexer/index.ts";
import { withMetrics } from "../../indexer/resources/rows.ts";
import { readResourceType } from "../../indexer/resources/types.ts";
import type { Damage } from "../../measures/index.ts";
import { type Budget, withBudget } from "../budget.ts";
import { parseExpression } from "../language/index.ts";
import { granularitySchema, rangeFields, rangeOf } from "../measures.ts";
import { type GroupKey, grouperOf, isOwnField, resourceSearchFields } from "../resource-groups.ts";
import { type Computed, type ComputeOptions, computeSets } from "./compute.ts";
import { fillSchema } from "./grid.ts";
import { shareByTime } from "./history.ts";
import { type Plan, planOf, type Source } from "./plan.ts";
import { type Member, sourcesById, sourcesByName } from "./sources.ts";

const searchSchema = z.strictObject({
  ...resourceSearchFields,
  /** Groups revisions, each with its share of its resource's values. It needs a field to group by. */
  useHistory: z.boolean().default(false),
  /** Includes Orzo's own resources. */
  internal: z.boolean().default(false),
  /** How much the answer says of what was read: nothing, the metrics and resources, or also each resource's `metrics`. */
  details: z.enum(["none", "some", "all"]).default("some"),
});

const aggregatesRequestSchema = z.strictObject({
  /** Text, or lists. */
  expression: z.unknown(),
  /** With it, the expression names metrics of these resources; without it, metrics by id. */
  resources: searchSchema.optional(),
  ...rangeFields,
  /** With none, each that all of a group's metrics have. */
  granularity: granularitySchema.optional(),
  /** With neither of these, the fill is "dropna". The overlap, a percentage, counts only without a fill. */
  fill: fillSchema.optional(),
  neededOverlap: z.number().optional(),
});

export type AggregatesRequest = z.input<typeof aggregatesRequestSchema>;

export interface AggregateGroup extends Computed {
  key: GroupKey;
  /** What was read, unless `details` is "none". With history, each resource is there once for each of its revisions in the group. */
  metrics: Metric[];
  resources: Resource[];
}

export interface Aggregates {
  /** One, with an empty key, unless there are fields to group by. */
  groups: AggregateGroup[];
  /** Not empty when the answer may lack measures. */
  damage: Damage[];
}

const metricsOf = (sources: Source[]) => [...new Set(sources.map(({ metric }) => metric))];
const sourcesOf = (members: Member[]) => concatenated(members, ({ sources }) => sources);
const resourcesOf = (members: Member[]) => members.map(({ resource }) => resource);
const pointsIn = ({ series }: Computed) => sumOf(series, (one) => sumOf(one.measures, ({ times }) => times.length));

async function readByIds(core: Core, caller: Caller, plan: Plan, options: ComputeOptions, budget: Budget) {
  const sources = await sourcesById(core, caller, plan);
  const { results, damage } = await computeSets(core, caller, plan, [sources], options, budget);
  return { groups: [{ key: {}, metrics: metricsOf(sources), resources: [], ...results[0] }], damage };
}

/** Computes each resource once, over the whole range, so that rates carry on across a change of revision. */
async function computeWithHistory(
  compute: (sets: Source[][]) => ReturnType<typeof computeSets>,
  groups: Member[][],
  { range }: ComputeOptions,
  budget: Budget,
) {
  const sources = new Map(groups.flat().map((member) => [member.resource.id, member.sources]));
  const alone = await compute([...sources.values()]);
  const computed = new Map([...sources.keys()].map((id, at) => [id, alone.results[at]]));
  const results: Computed[] = [];
  for (const members of groups) {
    const parts = Array.from(
      groupBy(resourcesOf(members), ({ id }) => id),
      ([id, revisions]) => ({ revisions, computed: computed.get(id) as Computed }),
    );
    results.push(await shareByTime(parts, range, budget));
  }
  return { results, damage: alone.damage };
}

async function readBySearch(
  core: Core,
  caller: Caller,
  plan: Plan,
  search: z.output<typeof searchSchema>,
  options: ComputeOptions,
  budget: Budget,
): Promise<Aggregates> {
  const { queries } = core.database;
  const type = await readResourceType(queries, search.type);
  const group = grouperOf(type, search.groupBy);
  const during = search.useHistory && search.groupBy.length > 0 ? options.range : undefined;
  const { filter, internal, details } = search;
  const withoutAttributes = details === "none" && search.groupBy.every(isOwnField);
  const found = await sourcesByName(core, caller, plan, { type, filter, internal, during, withoutAttributes }, budget);
  if (details === "all") {
    for (const [at, resource] of (await withMetrics(queries, resourcesOf(found))).entries()) {
      found[at].resource = resource;
    }
  }
  const grouped = group(found);
  const members = grouped.map((one) => one.members);
  const compute = (sets: Source[][]) => computeSets(core, caller, plan, sets, options, budget);
  const { results, damage } = await (during
    ? computeWithHistory(compute, members, options, budget)
    : compute(members.map(sourcesOf)));

  const groups = grouped.map(({ key, members }, at) => ({
    key,
    metrics: details === "none" ? [] : metricsOf(sourcesOf(members)),
    resources: details === "none" ? [] : resourcesOf(members),
    ...results[at],
  }));
  // A bill takes a group's first point, so a revision that had no measures makes no group.
  return { groups: during ? groups.filter((one) => pointsIn(one) > 0) : groups, damage };
}

/** Computes an expression of the aggregates language, which docs/aggregates.md describes. */
export async function readAggregates(
  core: Core,
  caller: Caller,
  input: AggregatesRequest,
  signal?: StopSignal,
): Promise<Aggregates> {
  const request = parseInput(aggregatesRequestSchema, input);
  const { resources, granularity, neededOverlap } = request;
  const plan = planOf(parseExpression(request.expression));
  const fill = request.fill ?? (neededOverlap === undefined ? "dropna" : undefined);
  const options = { range: rangeOf(request), granularity, fill, neededOverlap: neededOverlap ?? 100 };
  return withBudget(signal, async (budget) => {
    const answer = await (resources
      ? readBySearch(core, caller, plan, resources, options, budget)
      : readByIds(core, caller, plan, options, budget));
    budget.spendPoints(sumOf(answer.groups, pointsIn));
    return answer;
  });
}
