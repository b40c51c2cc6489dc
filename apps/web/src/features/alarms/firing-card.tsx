import { useQuery } from "@tanstack/react-query";
import Link from "next/link";
import { LIVE, trpc } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { Card } from "../../ui/card.tsx";
import { Notice } from "../../ui/notice.tsx";
import { AlarmsTable } from "./alarms-table.tsx";

const SHOWN = 5;
const FIRING = { state: "alarm", enabled: true } as const;

/** The gravest of the alarms that are firing. Absent while none is. */
export function FiringCard() {
  const list = useQuery(trpc.alarms.list.queryOptions(FIRING, LIVE));
  const counts = useQuery(trpc.alarms.counts.queryOptions(FIRING, LIVE));
  if (list.error && !list.data) return <Notice tone="warn">Could not load the alarms, so some may be firing.</Notice>;
  const rows = list.data?.rows ?? [];
  if (rows.length === 0) return null;
  return (
    <Card
      title={`${formatCount(Math.max(counts.data?.alarm ?? 0, rows.length), "alarm")} firing`}
      aside={
        <Link href="/alarms/?state=alarm" prefetch={false} className="link">
          Show all
        </Link>
      }
      className="overflow-hidden"
    >
      <AlarmsTable label="Firing alarms" alarms={rows.slice(0, SHOWN)} />
    </Card>
  );
}
