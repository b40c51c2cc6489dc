"use client";

import { useQuery } from "@tanstack/react-query";
import { Archive, Plus } from "lucide-react";
import Link from "next/link";
import { trpc } from "../../api/trpc.ts";
import { useDialog } from "../../form/use-dialog.ts";
import { Blank, type Column, DataTable } from "../../table/data-table.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { useMay } from "../session/use-may.ts";
import { describeSize, metricsHref, type Policy, policyHref } from "./policy.ts";
import { NewPolicyDialog } from "./policy-form.tsx";
import { RetentionLines } from "./retention-chart.tsx";

export function PoliciesPage() {
  const mayCreate = useMay().spanProjects;
  const { dialog, open, close } = useDialog("new");
  const policies = useQuery(trpc.policies.list.queryOptions());
  const { data: counts } = useQuery(trpc.policies.metricCounts.queryOptions());

  function metricsOf({ name }: Policy) {
    const count = counts?.find((count) => count.name === name)?.metrics;
    if (!count) return counts ? <span className="text-muted">0</span> : <Blank />;
    return (
      <Link href={metricsHref(name)} className="link">
        {count.toLocaleString("en")}
      </Link>
    );
  }

  const columns: Column<Policy>[] = [
    {
      header: "Name",
      width: "lg:w-52",
      wraps: true,
      cell: ({ name }) => (
        <Link href={policyHref(name)} className="rounded-xs font-medium hover:underline">
          {name}
        </Link>
      ),
    },
    {
      header: "Keeps",
      wraps: true,
      cell: ({ definition }) => <RetentionLines definition={definition} />,
    },
    {
      header: "Methods",
      width: "w-64",
      from: "xl",
      cell: ({ aggregationMethods }) => <span className="text-muted">{aggregationMethods.join(", ")}</span>,
    },
    { header: "Size per metric", width: "w-28", numeric: true, from: "sm", cell: describeSize },
    { header: "Metrics", width: "w-24", numeric: true, from: "sm", cell: metricsOf },
  ];

  return (
    <Page
      title="Archive policies"
      subtitle="How finely metrics are aggregated, and for how long."
      actions={
        mayCreate && (
          <Button variant="primary" onClick={() => open("new")}>
            <Plus /> New policy
          </Button>
        )
      }
    >
      <Card>
        <Loaded query={policies} what="the policies">
          {(rows) =>
            rows.length > 0 ? (
              <DataTable label="Archive policies" columns={columns} rows={rows} keyOf={({ name }) => name} />
            ) : (
              <EmptyState icon={Archive} title="No archive policies">
                Every metric needs one. {mayCreate ? "Create the first with New policy." : "Ask an administrator."}
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
      {mayCreate && dialog && <NewPolicyDialog onClose={close} />}
    </Page>
  );
}
