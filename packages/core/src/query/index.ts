export { type Chart, chartRequestSchema, readChart } from "./chart.ts";
export { chartMethods, defaultChartMethod } from "./chart-choices.ts";
export { readSparklines, type Sparkline } from "./chart-sparklines.ts";
export { FilterSyntaxError, parseFilterText } from "./filter-text.ts";
