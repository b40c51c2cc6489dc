import type { ChartQuery } from "@orzo/core/query/chart-query";
import type { Chart } from "./use-answer.ts";

export function suggestTitle(query: ChartQuery, chart: Chart | undefined): string {
  if (query.by === "id") return [...new Set(chart?.picked.flatMap(({ name }) => name ?? []))].join(", ");
  const grouping = query.resources?.groupBy.join(", ");
  return query.by === "name" ? query.name + (grouping ? ` by ${grouping}` : "") : "";
}
