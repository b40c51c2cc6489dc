"use client";

import { useQuery } from "@tanstack/react-query";
import { SearchX } from "lucide-react";
import { useQueryState } from "nuqs";
import { codeOf, trpc } from "../../api/trpc.ts";
import { RowLink } from "../../table/row-link.tsx";
import { ButtonLink } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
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

  if (id === "" || codeOf(query.error) === "NOT_FOUND") {
    return (
      <Page title="Not found" parent={PARENT}>
        <Card>
          <EmptyState
            icon={SearchX}
            title="There is no such metric"
            action={<ButtonLink href={PARENT.href}>Search the metrics</ButtonLink>}
          >
            It may have been deleted, or the address cut short.
          </EmptyState>
        </Card>
      </Page>
    );
  }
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
