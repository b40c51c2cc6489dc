import { BellOff } from "lucide-react";
import { Blank, type Column, DataTable } from "../../table/data-table.tsx";
import { RowLink } from "../../table/row-link.tsx";
import { Age } from "../../time/age.tsx";
import { useMay } from "../session/use-may.ts";
import { type Alarm, alarmPath } from "./alarm.ts";
import { SeverityBadge, StateBadge } from "./badges.tsx";
import { Reason } from "./names.tsx";
import { standingOf } from "./states.ts";

const PROJECT: Column<Alarm> = {
  header: "Project",
  from: "xl",
  width: "w-36",
  cell: ({ projectId }) => (projectId ? <span title={projectId}>{projectId}</span> : <Blank />),
};

const COLUMNS: Column<Alarm>[] = [
  { header: "State", width: "w-31 sm:w-42", wraps: true, cell: (alarm) => <StateBadge state={standingOf(alarm)} /> },
  {
    header: "Alarm",
    cell: ({ id, name, type, stateReason, silence }) => (
      <>
        <div className="flex items-center gap-2">
          <span className="truncate">
            <RowLink href={alarmPath(id)}>{name}</RowLink>
          </span>
          {silence && (
            <span title={silence.comment} className="flex items-center gap-1 rounded bg-wash px-1.5 text-muted text-xs">
              <BellOff className="size-3" />
              Silenced
            </span>
          )}
        </div>
        <p title={stateReason} className="truncate text-muted text-xs">
          <Reason type={type} text={stateReason} />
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
