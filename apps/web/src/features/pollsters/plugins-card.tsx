import { Blank, type Column, DataTable } from "../../table/data-table.tsx";
import { Card } from "../../ui/card.tsx";
import { Remark, RemarkBelow, StateMark } from "./columns.tsx";
import type { Reports } from "./pollster.ts";

type Status = Reports["plugins"][number];
type Row = Status & { key: string; nodes: string[] };

/** Nodes that say the same of a plugin share a row. */
function rowsOf(plugins: Status[]): Row[] {
  const rows = new Map<string, Row>();
  for (const plugin of plugins) {
    const key = JSON.stringify([plugin.name, plugin.state, plugin.reason, plugin.lastError?.message]);
    if (!rows.has(key)) rows.set(key, { ...plugin, key, nodes: [] });
    rows.get(key)?.nodes.push(plugin.node);
  }
  return [...rows.values()].sort((a, b) => a.name.localeCompare(b.name));
}

const COLUMNS: Column<Row>[] = [
  {
    header: "Name",
    wraps: true,
    width: "xl:w-64",
    cell: (row) => (
      <>
        <span className="font-medium">{row.name}</span>
        <RemarkBelow {...row} />
      </>
    ),
  },
  {
    header: "From",
    from: "lg",
    width: "w-32",
    cell: ({ origin }) => (
      <span title={origin} className="text-muted">
        {origin}
      </span>
    ),
  },
  { header: "State", width: "w-24", cell: ({ state }) => <StateMark state={state} /> },
  { header: "Adds", from: "sm", wraps: true, width: "w-54", cell: ({ adds }) => adds.join(", ") || <Blank /> },
  {
    header: "Nodes",
    from: "sm",
    numeric: true,
    width: "w-22",
    cell: ({ nodes }) => <span title={nodes.join(", ")}>{nodes.length}</span>,
  },
  {
    header: "Last error or reason",
    from: "xl",
    wraps: true,
    cell: (row) => (row.reason || row.lastError ? <Remark {...row} /> : <Blank />),
  },
];

export const PluginsCard = ({ plugins }: { plugins: Status[] }) => (
  <Card title="Plugins">
    <DataTable label="Plugins" columns={COLUMNS} rows={rowsOf(plugins)} keyOf={({ key }) => key} />
  </Card>
);
