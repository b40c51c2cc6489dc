"use client";

import { useQuery } from "@tanstack/react-query";
import { SearchX } from "lucide-react";
import { useQueryState } from "nuqs";
import { codeOf, trpc } from "../../api/trpc.ts";
import { ButtonLink } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { metricName, resourceName } from "./metric.ts";
import { MetricChart } from "./metric-chart.tsx";
import { MetricFacts } from "./metric-facts.tsx";

const PARENT = { label: "Metrics", href: "/metrics/" };

export function MetricPage() {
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
      subtitle={metric?.resource && resourceName(metric.resource)}
    >
      <Loaded query={query} what="the metric" height="h-120">
        {(metric) => (
          <>
            <MetricChart key={metric.id} metric={metric} />
            <MetricFacts metric={metric} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
