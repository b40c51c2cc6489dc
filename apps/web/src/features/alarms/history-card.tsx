import type { AlarmState } from "@orzo/core/alarms/schemas";
import { useQuery } from "@tanstack/react-query";
import { History } from "lucide-react";
import { parseAsArrayOf, parseAsString, useQueryState } from "nuqs";
import type { ReactNode } from "react";
import { LIVE, type Outputs, trpc } from "../../api/trpc.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Pager } from "../../table/pager.tsx";
import { Time } from "../../time/time.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Status } from "../../ui/status.tsx";
import type { Alarm } from "./alarm.ts";
import { StateBadge } from "./badges.tsx";
import { Reason } from "./names.tsx";
import { reasonOf } from "./states.ts";

type Change = Outputs["alarms"]["history"]["rows"][number];

const TRAIL = parseAsArrayOf(parseAsString).withDefault([]).withOptions({ history: "push" });

const EDITS = { creation: "Created", "rule change": "Changed", deletion: "Deleted" };

function describe(change: Change, alarm: Alarm): ReactNode {
  const { type, detail } = change;
  if (type === "state transition") {
    return <Reason type={alarm.type} text={reasonOf(change) + (detail.silenced ? " (silenced)" : "")} />;
  }
  if (type !== "rule change") return "";
  const spell = ([field, value]: [string, unknown]) =>
    `${field.replaceAll("_", " ")}: ${typeof value === "string" ? value : JSON.stringify(value)}`;
  return Object.entries(detail).map(spell).join("; ");
}

const columnsOf = (alarm: Alarm): Column<Change>[] => [
  { header: "Time", width: "w-28 sm:w-46", wraps: true, cell: ({ changedAt }) => <Time time={changedAt} /> },
  {
    header: "Event",
    width: "sm:w-42",
    wraps: true,
    cell: (change) => (
      <>
        {change.type === "state transition" ? (
          <StateBadge state={change.detail.state as AlarmState} />
        ) : (
          <Status tone="quiet">{EDITS[change.type]}</Status>
        )}
        <p className="text-muted text-xs sm:hidden">{describe(change, alarm)}</p>
      </>
    ),
  },
  { header: "Detail", from: "sm", wraps: true, cell: (change) => describe(change, alarm) },
  { header: "By", from: "lg", width: "w-32", cell: ({ userId }) => <span className="text-muted">{userId}</span> },
];

export function HistoryCard({ alarm }: { alarm: Alarm }) {
  const [trail, setTrail] = useQueryState("change", TRAIL);
  const list = useQuery(trpc.alarms.history.queryOptions({ alarmId: alarm.id, marker: trail.at(-1) }, LIVE));
  return (
    <Card title="History" className="overflow-hidden">
      <Loaded query={list} what="the history">
        {({ rows }) =>
          rows.length > 0 ? (
            <DataTable label="History" columns={columnsOf(alarm)} rows={rows} keyOf={({ id }) => id} />
          ) : (
            <EmptyState icon={History} title="No history">
              Nothing has happened to this alarm for as long as history is kept.
            </EmptyState>
          )
        }
      </Loaded>
      <Pager trail={trail} next={list.data?.next ?? null} onChange={setTrail} />
    </Card>
  );
}
