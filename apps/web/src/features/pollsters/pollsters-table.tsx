import { Download, Pause, Play, RotateCw, Trash2 } from "lucide-react";
import { useState } from "react";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { RowLink } from "../../table/row-link.tsx";
import { Menu } from "../../ui/menu.tsx";
import { DeletePollsterDialog, exportYaml, runNow, setPaused } from "./actions.tsx";
import { outcomeColumns, RemarkBelow } from "./columns.tsx";
import { type Pollster, pollsterPath } from "./pollster.ts";

const describeOrigin = ({ source, origin }: Pollster) =>
  source === "console" ? "Console" : source === "file" ? origin.split("/").at(-1) : origin.replace("plugin", "Plugin");

export function PollstersTable({ pollsters }: { pollsters: Pollster[] }) {
  const [deleting, setDeleting] = useState<string>();
  const menuOf = ({ name, state, source }: Pollster) => (
    <Menu
      label={`Actions for ${name}`}
      items={[
        state !== "paused" && { label: "Run now", icon: RotateCw, onSelect: () => runNow(name) },
        state !== "paused" && { label: "Pause", icon: Pause, onSelect: () => setPaused(name, true) },
        state === "paused" && { label: "Resume", icon: Play, onSelect: () => setPaused(name, false) },
        source === "console" && { label: "Export", icon: Download, onSelect: () => exportYaml(name) },
        source === "console" && { label: "Delete", icon: Trash2, danger: true, onSelect: () => setDeleting(name) },
      ]}
    />
  );
  const columns: Column<Pollster>[] = [
    {
      header: "Name",
      wraps: true,
      width: "xl:w-64",
      cell: (pollster) => (
        <>
          <RowLink href={pollsterPath(pollster.name)}>{pollster.name}</RowLink>
          <RemarkBelow {...pollster} />
        </>
      ),
    },
    {
      header: "From",
      from: "lg",
      width: "w-32",
      cell: (pollster) => (
        <span title={pollster.origin} className="text-muted">
          {describeOrigin(pollster)}
        </span>
      ),
    },
    ...outcomeColumns<Pollster>(),
    { header: "Actions", unlabelled: true, width: "w-12", numeric: true, wraps: true, cell: menuOf },
  ];
  return (
    <>
      <DataTable label="Pollsters" columns={columns} rows={pollsters} keyOf={({ name }) => name} />
      {deleting && <DeletePollsterDialog name={deleting} onClose={() => setDeleting(undefined)} />}
    </>
  );
}
