import { formatNumber, formatQuantity } from "../../format/quantity.ts";
import { Blank, type Column, DataTable } from "../../table/data-table.tsx";
import { Card } from "../../ui/card.tsx";
import { type Node, uptimeOf } from "./nodes-table.tsx";

type Store = Node["storage"][number];
type Row = Store["operations"]["put"] & { label: string; perSecond: number };

const OPERATIONS = [
  ["put", "Write"],
  ["read", "Read"],
  ["delete", "Delete"],
  ["list", "List"],
] as const;

const HOLDS = { all: "blocks and incoming", blocks: "blocks", incoming: "incoming" };

const titleOf = ({ holds, driver }: Store) => `Storage of ${HOLDS[holds]}: ${driver}`;

const COLUMNS: Column<Row>[] = [
  { header: "Operation", cell: ({ label }) => label },
  { header: "Count", numeric: true, cell: ({ count }) => formatNumber(count) },
  { header: "Mean rate", numeric: true, from: "lg", cell: ({ perSecond }) => formatQuantity(perSecond, "/s") },
  { header: "Bytes", numeric: true, cell: ({ bytes }) => (bytes > 0 ? formatQuantity(bytes, "B") : <Blank />) },
  {
    header: "Mean time",
    numeric: true,
    from: "sm",
    cell: ({ seconds, count }) => (seconds > 0 ? formatQuantity(seconds / count, "s") : <Blank />),
  },
  {
    header: "Failed",
    numeric: true,
    cell: ({ failures }) => (
      <span className={failures > 0 ? "font-semibold text-bad" : "text-muted"}>{formatNumber(failures)}</span>
    ),
  },
];

function rowsOf(nodes: Node[], title: string): Row[] {
  const uses = nodes.flatMap((node) =>
    node.storage.filter((store) => titleOf(store) === title).map((store) => ({ ...store, uptime: uptimeOf(node) })),
  );
  return OPERATIONS.map(([operation, label]) => {
    const row = { label, count: 0, failures: 0, bytes: 0, seconds: 0, perSecond: 0 };
    for (const { operations, uptime } of uses) {
      for (const key of ["count", "failures", "bytes", "seconds"] as const) row[key] += operations[operation][key];
      row.perSecond += operations[operation].count / Math.max(uptime, 1);
    }
    return row;
  });
}

/** A card for each store, with what these nodes asked of it. */
export function StoreCards({ nodes }: { nodes: Node[] }) {
  const whose = nodes.length === 1 ? `${nodes[0].id}, since it started` : "All nodes, since each started";
  return [...new Set(nodes.flatMap(({ storage }) => storage.map(titleOf)))].map((title) => (
    <Card key={title} title={title} aside={<p className="text-right text-muted text-xs">{whose}</p>}>
      <DataTable label={title} columns={COLUMNS} rows={rowsOf(nodes, title)} keyOf={({ label }) => label} />
    </Card>
  ));
}
