import Link from "next/link";
import { describeDuration } from "../../time/duration.ts";
import { Card } from "../../ui/card.tsx";
import { Facts } from "../../ui/facts.tsx";
import { resourceName, resourcePath } from "../resources/resource.ts";
import { describeRetention, type Metric } from "./metric.ts";

const identifier = (id: string | null) => id && <code className="select-all text-xs">{id}</code>;

const link = (href: string, text: string) => (
  <Link href={href} prefetch={false} className="link">
    {text}
  </Link>
);

export function MetricFacts({ metric }: { metric: Metric }) {
  const { resource, policy } = metric;
  return (
    <div className="grid gap-4 lg:grid-cols-[repeat(auto-fit,minmax(20rem,1fr))]">
      <Card title="Metric">
        <Facts
          facts={[
            { label: "Kind", value: metric.kind ?? "unknown" },
            { label: "Unit", value: metric.unit },
            { label: "Creator", value: metric.creator },
            { label: "ID", value: identifier(metric.id) },
          ]}
        />
      </Card>
      {resource && (
        <Card title="Resource">
          <Facts
            facts={[
              { label: "Name", value: link(resourcePath(resource.id), resourceName(resource)) },
              { label: "Type", value: resource.type },
              { label: "Project", value: resource.project },
              { label: "ID", value: identifier(resource.id) },
            ]}
          />
        </Card>
      )}
      <Card title="Archive policy">
        <Facts
          facts={[
            {
              label: "Name",
              value: link(`/policies/view/?${new URLSearchParams({ name: policy.name })}`, policy.name),
            },
            ...policy.definition.map((item) => ({
              label: describeDuration(item.granularity),
              value: describeRetention(item),
            })),
          ]}
        />
      </Card>
    </div>
  );
}
