"use client";

import { useQuery } from "@tanstack/react-query";
import { ChartLine, FileUp, Plus, SearchX } from "lucide-react";
import { parseAsArrayOf, parseAsBoolean, parseAsString, useQueryStates, type Values } from "nuqs";
import { LIVE, trpc } from "../../api/trpc.ts";
import { useDialog } from "../../form/use-dialog.ts";
import { Pager } from "../../table/pager.tsx";
import { Picker } from "../../table/picker.tsx";
import { Button, ButtonLink } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { SearchBox } from "../../ui/search-box.tsx";
import { useDebounced } from "../../ui/use-debounced.ts";
import { importPath } from "../measure-files/upload.ts";
import { ResourcePicker } from "../resources/resource-picker.tsx";
import { useMay } from "../session/use-may.ts";
import { CreateMetricDialog } from "./metric-dialogs.tsx";
import { MetricsTable } from "./metrics-table.tsx";
import { usePolicyChoices } from "./use-policy-choices.ts";

const ADDRESS = {
  q: parseAsString.withDefault(""),
  policy: parseAsString,
  resource: parseAsString,
  descending: parseAsBoolean.withDefault(false),
  after: parseAsArrayOf(parseAsString).withDefault([]),
};

export function MetricsPage() {
  const may = useMay();
  const { dialog, open, close } = useDialog("new");
  const [{ q, policy, resource, descending, after }, setAddress] = useQueryStates(ADDRESS);
  const search = useDebounced(q.trim());
  const list = useQuery(
    trpc.metrics.list.queryOptions(
      { search, policyName: policy ?? undefined, resourceId: resource ?? undefined, descending, marker: after.at(-1) },
      { ...LIVE, refetchInterval: 10_000 },
    ),
  );
  const policies = usePolicyChoices();
  const narrow = (change: Partial<Values<typeof ADDRESS>>) => setAddress({ ...change, after: [] }, { history: "push" });
  const narrowed = Boolean(search || policy || resource || after.length);

  return (
    <Page
      title="Metrics"
      actions={
        may.create && (
          <div className="flex items-center gap-2">
            <ButtonLink href={importPath()} prefetch={false}>
              <FileUp /> Import measures
            </ButtonLink>
            <Button variant="primary" onClick={() => open("new")}>
              <Plus /> New metric
            </Button>
          </div>
        )
      }
    >
      <div className="flex flex-wrap gap-2">
        <SearchBox
          label="Search metrics"
          placeholder="Search by name, resource or id"
          value={q}
          onChange={(q) => setAddress({ q, after: [] })}
        />
        <Picker label="Policy" none="Any" value={policy} options={policies} onChange={(policy) => narrow({ policy })} />
        <ResourcePicker none="Any" value={resource} onChange={(resource) => narrow({ resource })} />
      </div>
      <Card className="overflow-hidden">
        <Loaded query={list} what="the metrics" height="h-96">
          {({ metrics }) => {
            if (metrics.length > 0) {
              return (
                <MetricsTable
                  metrics={metrics}
                  order={{ key: "name", descending }}
                  onOrder={({ descending }) => narrow({ descending })}
                />
              );
            }
            return narrowed ? (
              <EmptyState
                icon={SearchX}
                title={search ? `No metric matches “${search}”` : "No metric matches"}
                action={<Button onClick={() => setAddress(null, { history: "push" })}>Show all metrics</Button>}
              >
                {policy || resource
                  ? "Try another policy or resource, or take these filters off."
                  : "A search finds the metrics that have each of its words in their name or id, or in their resource's."}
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
      {dialog && may.create && <CreateMetricDialog resourceId={resource} policyName={policy} onClose={close} />}
    </Page>
  );
}
