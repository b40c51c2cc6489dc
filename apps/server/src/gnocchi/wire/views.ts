// Core's objects as the v1 API spells them.
import { projectOfCreator } from "@orzo/core";
import {
  type ArchivePolicy,
  type Metric,
  type Resource,
  type ResourceType,
  type Rule,
  timespanOf,
} from "@orzo/core/indexer";
import { formatTimespan } from "./timespans.ts";
import { formatTimestamp } from "./timestamps.ts";

const orNull = (value: number | null, format: (value: number) => string) => (value === null ? null : format(value));

const creatorView = (creator: string) => ({
  creator,
  created_by_user_id: creator.split(":")[0],
  created_by_project_id: projectOfCreator(creator),
});

export const policyView = (policy: ArchivePolicy) => ({
  name: policy.name,
  back_window: policy.backWindow,
  definition: policy.definition.map((item) => ({
    timespan: orNull(timespanOf(item), formatTimespan),
    granularity: formatTimespan(item.granularity),
    points: item.points,
  })),
  aggregation_methods: policy.aggregationMethods,
  // Gnocchi has no such field, so only those who set it see it.
  raw_retention: orNull(policy.rawRetention, formatTimespan) ?? undefined,
});

export const ruleView = (rule: Rule) => ({
  name: rule.name,
  metric_pattern: rule.metricPattern,
  archive_policy_name: rule.policyName,
});

/** What every form of a metric has. Routes differ in whether they name its policy and resource, or give them whole. */
export const metricFields = ({ id, name, unit, creator }: Metric) => ({ id, name, unit, ...creatorView(creator) });

export const listedMetricView = (metric: Metric) => ({
  ...metricFields(metric),
  resource_id: metric.resourceId,
  archive_policy: policyView(metric.policy),
});

function attributesView({ attributes }: Resource, type: ResourceType | undefined) {
  return Object.fromEntries(
    Object.entries(type?.attributes ?? {}).map(([name, definition]) => {
      if (!Object.hasOwn(attributes, name)) return [name, null];
      return [name, definition.type === "datetime" ? formatTimestamp(Number(attributes[name])) : attributes[name]];
    }),
  );
}

/** With the attributes of `type`, which is the resource's own or the generic one. */
export const resourceView = (resource: Resource, type?: ResourceType) => ({
  id: resource.id,
  type: resource.type,
  original_resource_id: resource.originalId,
  user_id: resource.userId,
  project_id: resource.projectId,
  started_at: formatTimestamp(resource.startedAt),
  ended_at: orNull(resource.endedAt, formatTimestamp),
  revision_start: formatTimestamp(resource.revisionStart),
  revision_end: orNull(resource.revisionEnd, formatTimestamp),
  ...attributesView(resource, type),
  metrics: Object.fromEntries(resource.metrics.map(({ name, id }) => [name, id])),
  ...creatorView(resource.creator),
});

export const resourceTypeView = ({ name, attributes }: ResourceType) => ({
  name,
  attributes: Object.fromEntries(
    Object.entries(attributes).map(([attribute, definition]) => {
      if (definition.type !== "string") return [attribute, definition];
      const { minLength, maxLength, ...common } = definition;
      return [attribute, { ...common, min_length: minLength, max_length: maxLength }];
    }),
  ),
  state: "active",
});
