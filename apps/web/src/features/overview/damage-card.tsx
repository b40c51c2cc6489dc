import type { Outputs } from "../../api/trpc.ts";
import { formatTime, formatZonedTime } from "../../format/time.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Age } from "../../time/age.tsx";
import { useZone } from "../../time/use-zone.ts";
import { Card } from "../../ui/card.tsx";

type Damage = NonNullable<Outputs["health"]["current"]["store"]>["damage"][number];

export function DamageCard({ damage }: { damage: Damage[] }) {
  const zone = useZone();
  const columns: Column<Damage>[] = [
    {
      header: "Damaged object",
      wraps: true,
      cell: ({ objectName }) => <code className="text-bad text-xs">{objectName}</code>,
    },
    { header: "Reason", wraps: true, cell: ({ reason }) => reason },
    {
      header: "Measures affected",
      wraps: true,
      from: "lg",
      cell: ({ firstTime, lastTime }) => `${formatTime(firstTime, zone)} to ${formatZonedTime(lastTime, zone)}`,
    },
    { header: "Found", from: "sm", numeric: true, width: "w-36", cell: ({ foundAt }) => <Age time={foundAt} /> },
  ];
  return (
    <div id="damage" className="scroll-mt-16">
      <Card title="Damage">
        <DataTable label="Damaged objects" columns={columns} rows={damage} keyOf={({ objectName }) => objectName} />
      </Card>
    </div>
  );
}
