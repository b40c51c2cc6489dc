"use client";

import { useQuery } from "@tanstack/react-query";
import { Archive, Pencil, Trash2 } from "lucide-react";
import { useQueryState } from "nuqs";
import { useState } from "react";
import { trpc } from "../../api/trpc.ts";
import { useDialog } from "../../form/use-dialog.ts";
import { formatCount } from "../../format/quantity.ts";
import { describeDuration } from "../../time/duration.ts";
import { Button, ButtonLink } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Facts } from "../../ui/facts.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { useMay } from "../session/use-may.ts";
import { DeletePolicyDialog } from "./delete-policy.tsx";
import { describeSize, type Policy, SIZE_METHOD } from "./policy.ts";
import { EditPolicyDialog } from "./policy-form.tsx";
import { PolicyUsage } from "./policy-usage.tsx";
import { RetentionChart } from "./retention-chart.tsx";

const PARENT = { label: "Policies", href: "/policies/" };

export function PolicyPage() {
  const [name] = useQueryState("name", { defaultValue: "" });
  const { dialog, open, close } = useDialog("edit");
  const [deleting, setDeleting] = useState(false);
  const { administer } = useMay();
  const policies = useQuery(trpc.policies.list.queryOptions());
  const policy = policies.data?.find((policy) => policy.name === name);

  if (!policy) {
    return (
      <Page title={name || "Policy"} parent={PARENT}>
        <Card>
          <Loaded query={policies} what="the policy">
            {() => (
              <EmptyState
                icon={Archive}
                title="There is no such policy"
                action={<ButtonLink href={PARENT.href}>See all policies</ButtonLink>}
              >
                It may have been deleted.
              </EmptyState>
            )}
          </Loaded>
        </Card>
      </Page>
    );
  }

  const actions = (
    <div className="flex gap-2">
      <Button onClick={() => open("edit")}>
        <Pencil /> Edit
      </Button>
      <Button onClick={() => setDeleting(true)}>
        <Trash2 /> Delete
      </Button>
    </div>
  );
  return (
    <Page title={name} parent={PARENT} actions={administer && actions}>
      <div className="grid grid-cols-1 gap-4 lg:grid-cols-3">
        <Card title="Retention" className="lg:col-span-2">
          <div className="px-4 pb-4">
            <RetentionChart definition={policy.definition} />
          </div>
        </Card>
        <Details policy={policy} />
        <PolicyUsage name={name} />
      </div>
      {administer && dialog === "edit" && <EditPolicyDialog policy={policy} onClose={close} />}
      {deleting && <DeletePolicyDialog name={name} onClose={() => setDeleting(false)} />}
    </Page>
  );
}

function Details({ policy }: { policy: Policy }) {
  const { aggregationMethods, backWindow, rawRetention, definition } = policy;
  const coarsest = Math.max(...definition.map(({ granularity }) => granularity));
  const size = (
    <>
      {describeSize(policy)}
      <span className="block text-muted text-xs">{SIZE_METHOD}</span>
    </>
  );
  return (
    <Card title="Details">
      <Facts
        facts={[
          { label: "Methods", value: aggregationMethods.join(", ") },
          { label: "Raw retention", value: rawRetention === null ? "Automatic" : describeDuration(rawRetention) },
          {
            label: "Back window",
            value: backWindow ? `${formatCount(backWindow, "bucket")} of ${describeDuration(coarsest)}` : "None",
          },
          { label: "Size per metric", value: size },
        ]}
      />
    </Card>
  );
}
