import { Workflow } from "lucide-react";
import type { Outputs } from "../../api/trpc.ts";
import { formatNumber, formatQuantity } from "../../format/quantity.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Age } from "../../time/age.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Status } from "../../ui/status.tsx";

type Stage = Outputs["health"]["current"]["stages"][number];
type Refusal = Stage["refused"][number] & { stage: string };

/** How the stages' names begin, in the order that a measure passes them. Any other comes last. */
const PATH = [
  "pollster",
  "polled samples",
  "spool",
  "remote agents",
  "pipeline",
  "source",
  "event source",
  "transformer",
  "resource",
  "publisher",
  "v1 API",
  "incoming",
  "metricd",
  "",
];

const placeOf = ({ stage }: Stage) => PATH.findIndex((prefix) => stage.startsWith(prefix));

const refusedBy = (stages: Stage[]) =>
  stages.flatMap(({ refused }) => refused).reduce((sum, { count }) => sum + count, 0);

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

const STAGE_COLUMNS: Column<Stage>[] = [
  { header: "Stage", wraps: true, cell: ({ stage }) => stage },
  { header: "Took in", numeric: true, width: "w-18 sm:w-36", cell: ({ received }) => <Count count={received} /> },
  { header: "Passed on", numeric: true, width: "w-19 sm:w-36", cell: ({ passed }) => <Count count={passed} /> },
  {
    header: "Refused",
    numeric: true,
    width: "w-18 sm:w-36",
    cell: (stage) => (
      <span className={stage.refused.length > 0 ? "font-semibold text-warn" : "text-muted"}>
        <Count count={refusedBy([stage])} />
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

export function FlowCard({ stages: counted }: { stages: Stage[] }) {
  // What a pipeline leaves out on purpose is no trouble.
  const stages = counted.map((stage) => ({ ...stage, refused: stage.refused.filter(({ intended }) => !intended) }));
  const refusals = stages.flatMap(({ stage, refused }) => refused.map((refusal) => ({ ...refusal, stage })));
  return (
    <div id="refusals" className="flex scroll-mt-16 flex-col gap-4">
      {refusals.length > 0 && (
        <Card title="Refusals" aside={<Status tone="warn">{formatNumber(refusedBy(stages))} refused</Status>}>
          <DataTable
            label="Refusals"
            columns={REFUSAL_COLUMNS}
            rows={refusals}
            keyOf={({ stage, reason }) => `${stage}/${reason}`}
          />
        </Card>
      )}
      <Card title="Flow" aside={<p className="text-muted text-xs">All nodes, since each started</p>}>
        {stages.length > 0 ? (
          <DataTable
            label="Stages"
            columns={STAGE_COLUMNS}
            rows={stages.toSorted((a, b) => placeOf(a) - placeOf(b))}
            keyOf={({ stage }) => stage}
          />
        ) : (
          <EmptyState icon={Workflow} title="Nothing has come in yet">
            Each stage shows here, with what it took in, passed on and refused, once a measure reaches it.
          </EmptyState>
        )}
      </Card>
    </div>
  );
}
