"use client";

import { useQuery } from "@tanstack/react-query";
import { useQueryState } from "nuqs";
import { codeOf, trpc } from "../../api/trpc.ts";
import { RowLink } from "../../table/row-link.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { NotFoundPage } from "../../ui/not-found-page.tsx";
import { Page } from "../../ui/page.tsx";
import { resourceName, resourcePath } from "../resources/resource.ts";
import { useMay } from "../session/use-may.ts";
import { Erasures } from "./erasures.tsx";
import { metricName } from "./metric.ts";
import { MetricActions } from "./metric-actions.tsx";
import { MetricChart } from "./metric-chart.tsx";
import { MetricFacts } from "./metric-facts.tsx";

const PARENT = { label: "Metrics", href: "/metrics/" };

export function MetricPage() {
  const may = useMay();
  const [id] = useQueryState("id", { defaultValue: "" });
  const query = useQuery(trpc.metrics.get.queryOptions({ id }, { enabled: id !== "" }));
  const metric = query.data;

  if (id === "" || codeOf(query.error) === "NOT_FOUND") return <NotFoundPage noun="metric" parent={PARENT} />;
  return (
    <Page
      title={metric ? metricName(metric) : "Metric"}
      parent={PARENT}
      subtitle={
        metric?.resource && (
          <RowLink quiet href={resourcePath(metric.resource.id)}>
            {resourceName(metric.resource)}
          </RowLink>
        )
      }
      actions={metric && <MetricActions metric={metric} />}
    >
      <Loaded query={query} what="the metric" height="h-120">
        {(metric) => (
          <>
            <MetricChart key={metric.id} metric={metric} />
            <MetricFacts metric={metric} />
            {may.administer && <Erasures metricId={metric.id} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}
