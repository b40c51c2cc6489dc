import type { Outputs } from "../../api/trpc.ts";
import { formatCount, formatQuantity } from "../../format/quantity.ts";
import { formatTime, formatZonedTime } from "../../format/time.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Age } from "../../time/age.tsx";
import { useZone } from "../../time/use-zone.ts";
import { Card } from "../../ui/card.tsx";
import { Figures } from "../../ui/facts.tsx";
import { Status } from "../../ui/status.tsx";

type Store = Outputs["health"]["current"]["store"];

export function StoreCard({ store }: { store: Store }) {
  const { backlog, blocks, processors, damage } = store;
  return (
    <Card title="Store" aside={<Verdict store={store} />}>
      <Figures
        figures={[
          {
            label: "Backlog",
            value: formatCount(backlog.measures, "measure"),
            note:
              backlog.oldestAt === null ? (
                "All folded into blocks"
              ) : (
                <>
                  Oldest came <Age time={backlog.oldestAt} />
                </>
              ),
          },
          {
            label: "Stored",
            value: formatQuantity(blocks.bytes, "B"),
            note: `In ${formatCount(blocks.count, "block")}`,
          },
          { label: "metricd", value: formatCount(processors.length, "node"), note: "Folds the backlog into blocks" },
          {
            label: "Damage",
            value: damage.length === 0 ? "None found" : formatCount(damage.length, "object"),
            note: "Checked at every read",
          },
        ]}
      />
      {damage.length > 0 && <DamageTable damage={damage} />}
    </Card>
  );
}

function Verdict({ store: { damage, backlog, processors } }: { store: Store }) {
  if (damage.length > 0) return <Status tone="bad">Damaged</Status>;
  if (backlog.measures > 0 && processors.length === 0) return <Status tone="warn">No metricd is at work</Status>;
  return <Status tone="good">Healthy</Status>;
}

function DamageTable({ damage }: Pick<Store, "damage">) {
  const zone = useZone();
  const columns: Column<Store["damage"][number]>[] = [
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
    <div className="border-t">
      <DataTable label="Damaged objects" columns={columns} rows={damage} keyOf={({ objectName }) => objectName} />
    </div>
  );
}
