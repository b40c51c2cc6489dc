import { useQuery } from "@tanstack/react-query";
import Link from "next/link";
import { trpc } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { Card } from "../../ui/card.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { useMay } from "../session/use-may.ts";
import { metricsHref } from "./policy.ts";

/** What uses a policy, as one query's result. Metrics are those that the caller can list. */
export function usePolicyUsage(name: string) {
  const counts = useQuery(trpc.policies.metricCounts.queryOptions());
  const rules = useQuery(trpc.rules.list.queryOptions());
  return {
    data: counts.data &&
      rules.data && {
        metrics: counts.data.find((count) => count.name === name)?.metrics ?? 0,
        rules: rules.data.filter(({ policyName }) => policyName === name),
      },
    error: counts.error ?? rules.error,
    refetch: () => Promise.all([counts.refetch(), rules.refetch()]),
  };
}

const ROW = "flex justify-between gap-4 border-t px-4 py-2";

export function PolicyUsage({ name }: { name: string }) {
  const usage = usePolicyUsage(name);
  const names = useQuery(trpc.policies.metricNames.queryOptions({ name }));
  const { spanProjects } = useMay();
  const total = usage.data?.metrics ?? 0;
  return (
    <>
      <Card
        title="Metrics that use it"
        className="lg:col-span-2"
        aside={
          total > 0 && (
            <Link href={metricsHref(name)} className="link">
              List {formatCount(total, "metric")}
            </Link>
          )
        }
      >
        <Loaded query={names} what="its metrics" height="h-20">
          {(counts) => {
            const others = counts.reduce((left, { metrics }) => left - metrics, total);
            if (counts.length === 0) {
              return <p className="px-4 pb-4 text-muted">{spanProjects ? "No metric" : "None of yours"} uses it.</p>;
            }
            return (
              <ul>
                {[...counts, ...(others > 0 ? [{ name: "Other names", metrics: others }] : [])].map((count) => (
                  <li key={count.name} className={ROW}>
                    <span className="truncate">{count.name ?? "Without a name"}</span>
                    <span className="text-muted tabular-nums">{count.metrics.toLocaleString("en")}</span>
                  </li>
                ))}
              </ul>
            );
          }}
        </Loaded>
      </Card>
      <Card title="Rules that choose it" className="self-start">
        <Loaded query={usage} what="its rules" height="h-20">
          {({ rules }) =>
            rules.length === 0 ? (
              <p className="px-4 pb-4 text-muted">None, so a new metric gets it only by asking for it.</p>
            ) : (
              <ul>
                {rules.map((rule) => (
                  <li key={rule.name} className={ROW}>
                    <Link href="/rules/" className="link truncate">
                      {rule.name}
                    </Link>
                    <code className="truncate text-muted">{rule.metricPattern}</code>
                  </li>
                ))}
              </ul>
            )
          }
        </Loaded>
      </Card>
    </>
  );
}
