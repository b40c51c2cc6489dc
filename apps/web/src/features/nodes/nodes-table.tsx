import type { Outputs } from "../../api/trpc.ts";
import { formatQuantity } from "../../format/quantity.ts";
import { formatZonedTime } from "../../format/time.ts";
import { Blank, type Column, DataTable } from "../../table/data-table.tsx";
import { Age } from "../../time/age.tsx";
import { SECOND } from "../../time/duration.ts";
import { useZone } from "../../time/use-zone.ts";
import { Status } from "../../ui/status.tsx";

export type Node = Outputs["health"]["nodes"][number];

/** In seconds, by the node's own clock, up to its last heartbeat. */
export const uptimeOf = ({ startedAt, heartbeatAt }: Node): number => (heartbeatAt - startedAt) / SECOND;

interface NodesTableProps {
  nodes: Node[];
  chosen: Node | undefined;
  onChoose: (id: string | null) => void;
}

export function NodesTable({ nodes, chosen, onChoose }: NodesTableProps) {
  const zone = useZone();
  const columns: Column<Node>[] = [
    {
      header: "Node",
      wraps: true,
      cell: (node) => (
        <button
          type="button"
          aria-pressed={node === chosen}
          onClick={() => onChoose(node === chosen ? null : node.id)}
          className="rounded-xs text-left font-medium hover:underline aria-pressed:text-accent aria-pressed:underline"
        >
          {node.id}
        </button>
      ),
    },
    {
      header: "State",
      width: "w-22 sm:w-28",
      cell: ({ alive }) => <Status tone={alive ? "good" : "bad"}>{alive ? "Up" : "Silent"}</Status>,
    },
    {
      header: "Roles",
      wraps: true,
      cell: ({ roles, remote }) => (remote ? "polling (remote agent)" : roles.join(", ")),
    },
    { header: "Version", from: "sm", width: "w-24", cell: ({ version }) => version },
    { header: "Leases", from: "xl", numeric: true, width: "w-24", cell: ({ leases }) => leases.length },
    {
      header: "Uptime",
      from: "lg",
      numeric: true,
      width: "w-28",
      cell: (node) =>
        node.alive ? (
          <span title={`Started ${formatZonedTime(node.startedAt, zone)}`}>
            {formatQuantity(Math.round(uptimeOf(node)), "s")}
          </span>
        ) : (
          <Blank />
        ),
    },
    { header: "Heartbeat", from: "sm", numeric: true, width: "w-36", cell: (node) => <Age time={node.heartbeatAt} /> },
  ];
  return <DataTable label="Nodes" columns={columns} rows={nodes} keyOf={({ id }) => id} />;
}
