"use client";

import { compileGlob } from "@orzo/core/indexer/policies/matching";
import type { Rule } from "@orzo/core/indexer/policies/schemas";
import { useQuery } from "@tanstack/react-query";
import { Pencil, Plus, Signpost, Trash2 } from "lucide-react";
import Link from "next/link";
import { useQueryState } from "nuqs";
import { useMemo, useState } from "react";
import { trpc } from "../../api/trpc.ts";
import { useDialog } from "../../form/use-dialog.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Menu } from "../../ui/menu.tsx";
import { Page } from "../../ui/page.tsx";
import { SearchBox } from "../../ui/search-box.tsx";
import { Status } from "../../ui/status.tsx";
import { policyHref } from "../policies/policy.ts";
import { useMay } from "../session/use-may.ts";
import { DeleteRuleDialog, NewRuleDialog, RenameRuleDialog } from "./rule-forms.tsx";

export function RulesPage() {
  const { administer } = useMay();
  const { dialog, open, close } = useDialog("new");
  const rules = useQuery(trpc.rules.list.queryOptions());
  return (
    <Page
      title="Rules"
      subtitle="A metric created without a policy gets it from the first rule that matches its name."
      actions={
        administer && (
          <Button variant="primary" onClick={() => open("new")}>
            <Plus /> New rule
          </Button>
        )
      }
    >
      <Card>
        <Loaded query={rules} what="the rules">
          {(rules) =>
            rules.length > 0 ? (
              <RuleList rules={rules} />
            ) : (
              <EmptyState icon={Signpost} title="No rules">
                A metric that names no policy is refused.{" "}
                {administer ? "Create a rule with the pattern * to take them all." : "Ask an administrator for a rule."}
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
      {administer && dialog && <NewRuleDialog onClose={close} />}
    </Page>
  );
}

const PolicyLink = ({ name }: { name: string }) => (
  <Link href={policyHref(name)} className="link">
    {name}
  </Link>
);

/** `rules` are in the order in which they are tried. */
function RuleList({ rules }: { rules: Rule[] }) {
  const { administer } = useMay();
  const [metric, setMetric] = useQueryState("metric", { defaultValue: "" });
  const [acting, setActing] = useState<{ rule: Rule; Dialog: typeof RenameRuleDialog } | null>(null);
  const globs = useMemo(() => rules.map((rule) => compileGlob(rule.metricPattern)), [rules]);
  const matching = metric ? rules.filter((_, index) => globs[index].matches(metric)) : [];
  const winner = matching.at(0);

  function outcomeOf(rule: Rule) {
    if (rule === winner) return <Status tone="good">Wins</Status>;
    return matching.includes(rule) && <span className="text-muted">Matches, but later</span>;
  }

  const menuOf = (rule: Rule) => (
    <Menu
      label={`Actions for ${rule.name}`}
      items={[
        { label: "Rename", icon: Pencil, onSelect: () => setActing({ rule, Dialog: RenameRuleDialog }) },
        { label: "Delete", icon: Trash2, danger: true, onSelect: () => setActing({ rule, Dialog: DeleteRuleDialog }) },
      ]}
    />
  );

  const columns: Column<Rule>[] = [
    { header: "Name", wraps: true, cell: ({ name }) => <span className="font-medium">{name}</span> },
    { header: "Pattern", wraps: true, cell: ({ metricPattern }) => <code>{metricPattern}</code> },
    { header: "Policy", wraps: true, cell: ({ policyName }) => <PolicyLink name={policyName} /> },
  ];
  if (metric) columns.push({ header: "For this name", width: "w-40", from: "sm", cell: outcomeOf });
  if (administer) columns.push({ header: "Actions", width: "w-16", numeric: true, wraps: true, cell: menuOf });

  return (
    <>
      <div className="flex flex-wrap items-center gap-x-4 gap-y-2 border-b p-3">
        <SearchBox label="Try a metric name" placeholder="Try a metric name" value={metric} onChange={setMetric} />
        <p role="status" className="wrap-anywhere min-w-0 px-1">
          {!metric && (
            <span className="text-muted">Rules are tried from the top, in descending order of their patterns.</span>
          )}
          {metric && !winner && (
            <Status tone="warn">No rule matches, so it is refused unless it names a policy.</Status>
          )}
          {winner && (
            <>
              The rule <strong className="font-semibold">{winner.name}</strong> wins, and gives it the policy{" "}
              <PolicyLink name={winner.policyName} />.
            </>
          )}
        </p>
      </div>
      <DataTable label="Rules" columns={columns} rows={rules} keyOf={({ name }) => name} />
      {acting && <acting.Dialog rule={acting.rule} onClose={() => setActing(null)} />}
    </>
  );
}
