export { BrokenReference, InvalidFill, NameTaken, StillInUse, UnknownResources } from "./errors.ts";
export type { SortKey } from "./listing/paging.ts";
export { type ListedMetric, listMetrics } from "./metrics/list.ts";
export { METRIC_KINDS, type Metric, type MetricKind, type MetricRef } from "./metrics/metric.ts";
export { createMetric, deleteMetric, ensureMetrics, getMetric, updateMetric } from "./metrics/metrics.ts";
export { listMetricNames, metricNamesSchema } from "./metrics/names.ts";
export { metricNameSchema, type ResourceMetric, unitSchema, type WantedMetric } from "./metrics/schemas.ts";
export { installDefaults } from "./policies/defaults.ts";
export { estimatePolicySize } from "./policies/maths.ts";
export { createPolicy, deletePolicy, getPolicy, listPolicies, updatePolicy } from "./policies/policies.ts";
export { type ArchivePolicy, type PolicyItem, timespanOf } from "./policies/policy.ts";
export { createRule, deleteRule, getRule, listRules, renameRule, winningRule } from "./policies/rules.ts";
export type { NewPolicy, Rule } from "./policies/schemas.ts";
export { commonMetricNames, countMetricsByPolicy } from "./policies/usage.ts";
export { attributeValueSchema, GENERIC_TYPE, type NewResourceType, type ResourceType } from "./resources/attributes.ts";
export { countResources } from "./resources/census.ts";
export { deleteResources } from "./resources/delete-many.ts";
export { displayNameOf } from "./resources/display-name.ts";
export { FILTER_LIMITS, type FilterValue, type ResourceFilter } from "./resources/filter-tree.ts";
export { resourceIdFor } from "./resources/ids.ts";
export { listResources, type ResourcePage, resourceHistory } from "./resources/list.ts";
export type { Resource, ResourceRef } from "./resources/resource.ts";
export { assertResource, createResource, deleteResource, getResource, updateResource } from "./resources/resources.ts";
export type { ResourceAssertion } from "./resources/schemas.ts";
export { type AttributeChange, updateResourceType } from "./resources/type-changes.ts";
export {
  createResourceType,
  deleteResourceType,
  ensureResourceType,
  getResourceType,
  listResourceTypes,
} from "./resources/types.ts";
export { canonicalUuid, isStorable, shortText, uuidText } from "./text.ts";
