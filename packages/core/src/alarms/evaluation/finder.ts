// From rules to the metrics that they watch, in a few statements however many the rules are.
import {
  type Caller,
  entryOf,
  groupBy,
  type Micros,
  mayRead,
  messageOf,
  OrzoError,
  type StopSignal,
} from "../../base/index.ts";
import { Missing } from "../../indexer/errors.ts";
import {
  type Metric,
  type Resource,
  type ResourceFilter,
  type ResourceType,
  resourceIdFor,
} from "../../indexer/index.ts";
import { selectMetricsById } from "../../indexer/metrics/select.ts";
import { GENERIC_TYPE, resourceTypeSchema } from "../../indexer/resources/attributes.ts";
import { readResourceType } from "../../indexer/resources/types.ts";
import { canonicalUuid } from "../../indexer/text.ts";
import { SHIPPED_TYPES } from "../../pipeline/store/shipped-types.ts";
import type { Plan, Reference, Source } from "../../query/aggregates/plan.ts";
import { type Member, sourcesByName } from "../../query/aggregates/sources.ts";
import { withBudget } from "../../query/budget.ts";
import { NoMetricsFound, NotAMetricId } from "../../query/errors.ts";
import { grouperOf } from "../../query/resource-groups.ts";
import { EVALUATOR, widestOf } from "../scope.ts";
import type { AlarmSite } from "../site.ts";
import { Batcher } from "./batcher.ts";
import { joinFilters, type SplitFilter, splitFilter } from "./sharing.ts";
import type { OfMeasures } from "./watch.ts";

/** The series that are computed together. */
export interface Group {
  /** The values that it is grouped by. */
  name: string;
  sources: Source[];
  resources: Resource[];
}

/** The plan of all the rules with its key. */
interface SharedPlan {
  plan: Plan;
  key: string;
  /** One rule's own references, in the order of the plan's. */
  named: Reference[];
}

interface Search extends SplitFilter {
  scope: Caller;
  plan: Plan;
  type: ResourceType;
}

const readable = (scope: Caller, { creator, ownerProject }: Metric) => mayRead(scope, creator, ownerProject);

function rankIn({ attributes }: ResourceType, field: string): number {
  if (field === "id") return 3;
  if (field === "projectId" || field === "userId") return 1;
  return attributes[field.replace("attributes.", "")]?.type === "string" && field.startsWith("attributes.") ? 2 : 0;
}

const valueIn = (resource: Resource, field: string) =>
  field.startsWith("attributes.") ? resource.attributes[field.replace("attributes.", "")] : resource[field as "id"];

function treeOf(query: string): unknown {
  try {
    return /^\s*\{/.test(query) ? JSON.parse(query) : query.trim() || {};
  } catch (error) {
    throw new OrzoError("invalid", `This is not JSON: ${messageOf(error)}`, { field: ["filter"] });
  }
}

/** What a rule's scope may not read counts as missing. */
export class Finder {
  readonly #types = new Map<string, Promise<ResourceType>>();
  readonly #byId: Batcher<string[], Map<string, Metric>>;
  readonly #bySearch: Batcher<Search, Member[]>;

  constructor(
    private readonly site: AlarmSite,
    private readonly now: Micros,
    private readonly signal: StopSignal,
  ) {
    this.#byId = new Batcher(1000, signal, async (lists) => {
      const found = await selectMetricsById(site.core, EVALUATOR, [...new Set(lists.flat())]);
      return lists.map(() => found);
    });
    this.#bySearch = new Batcher(500, signal, (searches) => this.#search(searches));
  }

  /** None if a search finds nothing. */
  async groupsOf(rule: OfMeasures, scope: Caller, { plan, key, named }: SharedPlan): Promise<Group[]> {
    const { references } = plan;
    if (rule.type === "gnocchi_aggregation_by_metrics_threshold") {
      const metrics = await this.#metrics([...new Set(rule.metrics)], scope);
      return [{ name: "", resources: [], sources: metrics.map((metric) => ({ metric, reference: references[0] })) }];
    }
    if (rule.resource_type === undefined) {
      const odd = named.find(({ name }) => canonicalUuid(name) === null);
      if (odd) throw new NotAMetricId(odd.name, odd.position);
      const metrics = await this.#metrics(
        named.map(({ name }) => canonicalUuid(name) as string),
        scope,
      );
      return [
        { name: "", resources: [], sources: metrics.map((metric, at) => ({ metric, reference: references[at] })) },
      ];
    }

    const { spelling } = this.site;
    const isOne = rule.type === "gnocchi_resources_threshold";
    const type = await this.#type(isOne ? GENERIC_TYPE : rule.resource_type);
    const filter: ResourceFilter = isOne
      ? { op: "=", field: "id", value: resourceIdFor(rule.resource_id, scope.creator) }
      : spelling.filterOf(treeOf(rule.query), scope, this.now);
    const group = grouperOf(type, "groupby" in rule ? rule.groupby.map(spelling.fieldOf) : []);
    const split = splitFilter(filter, (field) => rankIn(type, field));
    const shared = key + JSON.stringify([type.name, split.field, split.rest]);
    return group(await this.#bySearch.add({ ...split, scope, plan, type }, shared)).map(({ key, members }) => ({
      name: Object.values(key)
        .map((value) => value ?? "(none)")
        .join(", "),
      sources: members.flatMap(({ sources }) => sources),
      resources: members.map(({ resource }) => resource),
    }));
  }

  /** A type that Orzo ships appears with its first resource, and alarms may come before that. */
  #type(name: string): Promise<ResourceType> {
    return entryOf(this.#types, name, () =>
      readResourceType(this.site.core.database.queries, name).catch((error) => {
        if (!(error instanceof Missing)) throw error;
        if (SHIPPED_TYPES.has(name)) return resourceTypeSchema.parse(SHIPPED_TYPES.get(name));
        throw new OrzoError("not-found", error.message, { field: ["resource_type"] });
      }),
    );
  }

  async #metrics(ids: string[], scope: Caller): Promise<Metric[]> {
    const found = await this.#byId.add(ids, "", ids.length);
    const metrics = ids.map((id) => found.get(id)).map((metric) => (metric && readable(scope, metric) ? metric : null));
    if (metrics.every((metric) => metric !== null)) return metrics;
    throw new NoMetricsFound(
      "id",
      ids.filter((_, at) => !metrics[at]),
    );
  }

  async #search(searches: Search[]): Promise<Member[][]> {
    const [{ plan, type, field }] = searches;
    const caller = widestOf(searches.map(({ scope }) => scope));
    const found = await withBudget(this.signal, (budget) =>
      sourcesByName(this.site.core, caller, plan, { type, filter: joinFilters(searches) }, budget),
    ).catch((error) => {
      if (error instanceof NoMetricsFound) return [];
      throw error;
    });
    const byValue = groupBy(found, ({ resource }) => field && valueIn(resource, field));
    return searches.map(({ value, scope }) =>
      (byValue.get(value) ?? [])
        .filter(({ resource }) => mayRead(scope, resource.creator, resource.projectId))
        .map((member) => ({ ...member, sources: member.sources.filter(({ metric }) => readable(scope, metric)) }))
        .filter(({ sources }) => sources.length > 0),
    );
  }
}
