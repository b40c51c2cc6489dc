import { Blank, type Column, DataTable } from "../../table/data-table.tsx";
import { describeDuration } from "../../time/duration.ts";
import { Card } from "../../ui/card.tsx";
import { outcomeColumns, Remark, RemarkBelow, StateMark } from "./columns.tsx";
import type { AgentStatus, Pollster } from "./pollster.ts";

const MAX_SHOWN = 20;

const COLUMNS: Column<AgentStatus>[] = [
  {
    header: "Agent",
    wraps: true,
    width: "xl:w-64",
    cell: (agent) => (
      <>
        <span className="font-medium">{agent.node}</span>
        <RemarkBelow {...agent} />
      </>
    ),
  },
  {
    header: "Every",
    from: "lg",
    width: "w-28",
    cell: ({ intervals }) => intervals.map(describeDuration).join(", ") || <Blank />,
  },
  ...outcomeColumns<AgentStatus>(),
];

export function AgentsCard({ pollster }: { pollster: Pollster }) {
  const agents = pollster.agents.toSorted((a, b) => Number(b.state === "failing") - Number(a.state === "failing"));
  if (agents.length === 0) {
    return (
      <Card className="wrap-anywhere flex flex-wrap gap-x-4 px-4 py-3">
        <StateMark state={pollster.state} /> <Remark {...pollster} />
      </Card>
    );
  }
  return (
    <Card>
      <DataTable label="Agents" columns={COLUMNS} rows={agents.slice(0, MAX_SHOWN)} keyOf={({ node }) => node} />
      {agents.length > MAX_SHOWN && (
        <p className="border-t px-4 py-2 text-muted text-xs">
          And {agents.length - MAX_SHOWN} more. Those on which it fails come first.
        </p>
      )}
    </Card>
  );
}
