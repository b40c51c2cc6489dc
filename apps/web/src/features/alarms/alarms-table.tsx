import { BellOff } from "lucide-react";
import { Blank, type Column, DataTable } from "../../table/data-table.tsx";
import { RowLink } from "../../table/row-link.tsx";
import { Age } from "../../time/age.tsx";
import { useMay } from "../session/use-may.ts";
import { type Alarm, alarmPath } from "./alarm.ts";
import { SeverityBadge, StateBadge } from "./badges.tsx";
import { standingOf, tidied } from "./states.ts";

const PROJECT: Column<Alarm> = {
  header: "Project",
  from: "xl",
  width: "w-36",
  cell: ({ projectId }) => (projectId ? <span title={projectId}>{projectId}</span> : <Blank />),
};

const COLUMNS: Column<Alarm>[] = [
  { header: "State", width: "w-26 sm:w-42", cell: (alarm) => <StateBadge state={standingOf(alarm)} /> },
  {
    header: "Alarm",
    cell: ({ id, name, stateReason, silence }) => (
      <>
        <RowLink href={alarmPath(id)}>{name}</RowLink>
        {silence && (
          <span title={silence.comment} className="ml-2 rounded bg-wash px-1.5 py-0.5 text-muted text-xs">
            <BellOff className="-mt-0.5 mr-1 inline size-3" />
            Silenced
          </span>
        )}
        <p title={stateReason} className="truncate text-muted text-xs">
          {tidied(stateReason)}
        </p>
      </>
    ),
  },
  PROJECT,
  { header: "Severity", from: "sm", width: "w-28", cell: ({ severity }) => <SeverityBadge severity={severity} /> },
  {
    header: "Since",
    from: "lg",
    numeric: true,
    width: "w-34",
    cell: ({ stateChangedAt }) => (
      <span className="text-muted">
        <Age time={stateChangedAt} />
      </span>
    ),
  },
];

export function AlarmsTable({ label, alarms }: { label: string; alarms: Alarm[] }) {
  const columns = useMay().spanProjects ? COLUMNS : COLUMNS.filter((column) => column !== PROJECT);
  return <DataTable label={label} columns={columns} rows={alarms} keyOf={({ id }) => id} />;
}
