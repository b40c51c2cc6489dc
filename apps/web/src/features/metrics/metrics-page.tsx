"use client";

import { useQuery } from "@tanstack/react-query";
import { ChartLine, SearchX } from "lucide-react";
import { parseAsArrayOf, parseAsString, useQueryStates } from "nuqs";
import { LIVE, trpc } from "../../api/trpc.ts";
import { Pager } from "../../table/pager.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { SearchBox } from "../../ui/search-box.tsx";
import { useDebounced } from "../../ui/use-debounced.ts";
import { MetricsTable } from "./metrics-table.tsx";

const ADDRESS = { q: parseAsString.withDefault(""), after: parseAsArrayOf(parseAsString).withDefault([]) };

export function MetricsPage() {
  const [{ q, after }, setAddress] = useQueryStates(ADDRESS);
  const search = useDebounced(q.trim());
  const list = useQuery(
    trpc.metrics.list.queryOptions({ search, marker: after.at(-1) }, { ...LIVE, refetchInterval: 10_000 }),
  );
  const searchFor = (q: string) => setAddress({ q, after: [] });
  const narrowed = search !== "" || after.length > 0;

  return (
    <Page
      title="Metrics"
      actions={
        <SearchBox label="Search metrics" placeholder="Search by name, resource or id" value={q} onChange={searchFor} />
      }
    >
      <Card className="overflow-hidden">
        <Loaded query={list} what="the metrics" height="h-96">
          {({ metrics }) => {
            if (metrics.length > 0) return <MetricsTable metrics={metrics} />;
            return narrowed ? (
              <EmptyState
                icon={SearchX}
                title={search ? `No metric matches “${search}”` : "No more metrics"}
                action={<Button onClick={() => searchFor("")}>Show all metrics</Button>}
              >
                A search finds the metrics that have each of its words in their name or id, or in their resource's.
              </EmptyState>
            ) : (
              <EmptyState icon={ChartLine} title="No metrics yet">
                They appear here once a pollster has run, or a client has created one through the Gnocchi API, as with{" "}
                <code>gnocchi metric create</code>.
              </EmptyState>
            );
          }}
        </Loaded>
        <Pager
          trail={after}
          next={list.data?.next ?? null}
          onChange={(after) => setAddress({ after }, { history: "push", scroll: true })}
        />
      </Card>
    </Page>
  );
}
