export type { AggregateSeries } from "./aggregates/compute.ts";
export { FILLS, type Fill } from "./aggregates/grid.ts";
export { type AggregateGroup, type AggregatesRequest, readAggregates } from "./aggregates/read.ts";
export { chartRequestSchema, readChart } from "./chart.ts";
export { chartMethods, defaultChartMethod } from "./chart-choices.ts";
export { readSparklines } from "./chart-sparklines.ts";
export { type CrossMetricRequest, readCrossMetric } from "./cross-metric.ts";
export { NoMetricsFound, NotAMetricId, NotKept, Unaggregable } from "./errors.ts";
export {
  type ExploreOptions,
  exploreChart,
  exploreChartSchema,
  exploreTable,
  exploreTableSchema,
  exploreValues,
  exploreValuesSchema,
} from "./explore/explore.ts";
export { parseFilterText, type SearchTree } from "./filter-text.ts";
export { searchMeasures } from "./measure-search.ts";
export { type Measures, readMetricMeasures } from "./measures.ts";
export type { GroupKey } from "./resource-groups.ts";
