import type { ChartQuery } from "@orzo/core/query/chart-query";
import { ChartLine, SearchX } from "lucide-react";
import { inSeconds, type Span } from "../../time/range.ts";
import { useZone } from "../../time/use-zone.ts";
import { Button } from "../../ui/button.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { whyEmpty } from "../metrics/why-empty.ts";
import { ANY_TYPE } from "./address.ts";
import type { Answer, Chart } from "./use-answer.ts";

export function NothingFound({ query, missing }: { query: ChartQuery; missing: NonNullable<Answer["missing"]> }) {
  const resources = query.by === "id" ? undefined : query.resources;
  const names = missing.names.slice(0, 5).join(", ") + (missing.names.length > 5 ? ", …" : "");
  const ofType = resources && resources.type !== ANY_TYPE ? ` of the type ${resources.type}` : "";
  const [title, detail] = {
    metrics: ["No such metric", `No metric has the id ${names}. It may have been deleted.`],
    names: [
      "No metric of this name",
      `There are resources${ofType}, but none of those found has a metric named ${names}.`,
    ],
    resources: resources?.filter
      ? ["No resource matches", `No resource${ofType} passes the filter. Try a wider one.`]
      : ["No resources", `There is no resource${ofType} that you may see.`],
  }[missing.lacks];
  return (
    <EmptyState icon={SearchX} title={title}>
      {detail}
    </EmptyState>
  );
}

export function NoValues({ chart, onRange }: { chart: Chart; onRange: (span: Span) => void }) {
  const zone = useZone();
  const { newestAt, span, requests, damagedObjects } = chart;
  if (damagedObjects.length === 0 && newestAt !== null && newestAt >= span.start && newestAt < span.stop) {
    return (
      <EmptyState icon={ChartLine} title="The measures give no value">
        The range has measures, but nothing comes of them. A rate needs two buckets that are over, and a division by
        zero is left out.
      </EmptyState>
    );
  }
  const { title, detail, newest } = whyEmpty(
    { ...chart, granularity: requests[0].granularity, method: "" },
    span,
    zone,
  );
  return (
    <EmptyState
      icon={ChartLine}
      title={title}
      action={newest && <Button onClick={() => onRange(inSeconds(newest))}>Show the newest</Button>}
    >
      {newestAt === null && damagedObjects.length === 0
        ? "Nothing has been measured up to now. Measures show here as they arrive."
        : detail}
    </EmptyState>
  );
}
