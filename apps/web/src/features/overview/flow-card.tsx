import clsx from "clsx";
import { ChevronRight, Workflow } from "lucide-react";
import Link from "next/link";
import { parseAsArrayOf, parseAsString, useQueryState } from "nuqs";
import { formatNumber, formatQuantity } from "../../format/quantity.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Age } from "../../time/age.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Status } from "../../ui/status.tsx";
import { faultsOf, leftOutBy, refusedBy, type Stage } from "../pipelines/stages.ts";
import { type StageRow, stageRows } from "./stage-rows.ts";

type Refusal = Stage["refused"][number] & { stage: string };

/** Rounded where there is no room for every digit. */
function Count({ count }: { count: number }) {
  if (count < 1e6) return formatNumber(count);
  return (
    <>
      <span className="max-sm:hidden">{formatNumber(count)}</span>
      <span className="sm:hidden">{formatQuantity(count, null)}</span>
    </>
  );
}

function StageName({ row: { stage, group, inGroup }, onToggle }: { row: StageRow; onToggle: () => void }) {
  if (!group) return <p className={clsx(inGroup && "pl-4 text-muted")}>{stage}</p>;
  return (
    <button
      type="button"
      aria-expanded={group.open}
      onClick={onToggle}
      className="flex items-center gap-1 rounded-xs hover:text-accent"
    >
      {group.size} {stage}
      <ChevronRight className={clsx("size-3.5 shrink-0 text-muted", group.open && "rotate-90")} />
    </button>
  );
}

const COUNT_COLUMNS: Column<StageRow>[] = [
  { header: "Took in", numeric: true, width: "w-18 sm:w-36", cell: ({ received }) => <Count count={received} /> },
  { header: "Passed on", numeric: true, width: "w-19 sm:w-36", cell: ({ passed }) => <Count count={passed} /> },
  {
    header: "Left out on purpose",
    numeric: true,
    from: "lg",
    width: "w-40",
    cell: (stage) => (
      <span className="text-muted">
        <Count count={leftOutBy(stage)} />
      </span>
    ),
  },
  {
    header: "Refused",
    numeric: true,
    width: "w-18 sm:w-36",
    cell: (stage) => (
      <span className={refusedBy(stage) > 0 ? "font-semibold text-warn" : "text-muted"}>
        <Count count={refusedBy(stage)} />
      </span>
    ),
  },
];

const REFUSAL_COLUMNS: Column<Refusal>[] = [
  {
    header: "Reason and latest example",
    wraps: true,
    cell: ({ stage, reason, example }) => (
      <>
        <span className="text-muted">{stage}:</span> <span className="font-medium">{reason}</span>
        <code className="mt-0.5 block text-muted text-xs">{example}</code>
      </>
    ),
  },
  { header: "Latest", numeric: true, from: "sm", width: "w-36", cell: ({ at }) => <Age time={at} /> },
  { header: "Refused", numeric: true, width: "w-18 sm:w-36", cell: ({ count }) => <Count count={count} /> },
];

export function FlowCard({ stages }: { stages: Stage[] }) {
  const [open, setOpen] = useQueryState("open", parseAsArrayOf(parseAsString).withDefault([]));
  const toggle = (title: string) =>
    setOpen(open.includes(title) ? open.filter((it) => it !== title) : [...open, title]);
  const names: Column<StageRow> = {
    header: "Stage",
    wraps: true,
    cell: (row) => <StageName row={row} onToggle={() => toggle(row.stage)} />,
  };
  const rows = stageRows(stages, open);
  const refusals = stages.flatMap((stage) => faultsOf(stage).map((refusal) => ({ ...refusal, stage: stage.stage })));
  const refused = refusals.reduce((sum, { count }) => sum + count, 0);
  return (
    <div id="refusals" className="flex scroll-mt-16 flex-col gap-4">
      {refusals.length > 0 && (
        <Card title="Refusals" aside={<Status tone="warn">{formatNumber(refused)} refused</Status>}>
          <DataTable
            label="Refusals"
            columns={REFUSAL_COLUMNS}
            rows={refusals}
            keyOf={({ stage, reason }) => `${stage}/${reason}`}
          />
        </Card>
      )}
      <Card
        title="Flow"
        aside={
          <p className="text-muted text-xs">
            All nodes, since each started.{" "}
            <Link href="/pipelines/" className="link whitespace-nowrap">
              See the pipelines
            </Link>
          </p>
        }
      >
        {rows.length > 0 ? (
          <DataTable label="Stages" columns={[names, ...COUNT_COLUMNS]} rows={rows} keyOf={({ stage }) => stage} />
        ) : (
          <EmptyState icon={Workflow} title="Nothing has come in yet">
            Each stage shows here, with what it took in, passed on and refused, once a measure reaches it.
          </EmptyState>
        )}
      </Card>
    </div>
  );
}
