import { ArrowRightLeft, Compass, Eraser, FileUp, Pencil, Plus, Trash2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState } from "react";
import { Button, ButtonLink } from "../../ui/button.tsx";
import { Menu } from "../../ui/menu.tsx";
import { importPath } from "../measure-files/upload.ts";
import { useMay } from "../session/use-may.ts";
import { AddMeasuresDialog } from "./add-measures-dialog.tsx";
import { EraseMeasuresDialog } from "./erasures.tsx";
import type { Metric } from "./metric.ts";
import { DeleteMetricDialog, EditMetricDialog } from "./metric-dialogs.tsx";
import { MoveMetricDialog } from "./move-metric-dialog.tsx";

const DIALOGS = {
  add: AddMeasuresDialog,
  edit: EditMetricDialog,
  move: MoveMetricDialog,
  erase: EraseMeasuresDialog,
  delete: DeleteMetricDialog,
};

export function MetricActions({ metric }: { metric: Metric }) {
  const may = useMay();
  const router = useRouter();
  const [open, setOpen] = useState<keyof typeof DIALOGS>();
  const Dialog = open && DIALOGS[open];
  const writes = may.write(metric.creator);
  return (
    <div className="flex items-center gap-2">
      <ButtonLink href={`/explore/?metrics=${metric.id}`} prefetch={false}>
        <Compass /> Open in Explore
      </ButtonLink>
      {writes && (
        <Button onClick={() => setOpen("add")}>
          <Plus /> Add measures
        </Button>
      )}
      <Menu
        label="More actions"
        items={[
          writes && { label: "Import measures", icon: FileUp, onSelect: () => router.push(importPath(metric.id)) },
          writes && { label: "Edit unit and kind", icon: Pencil, onSelect: () => setOpen("edit") },
          writes && { label: "Move to another policy", icon: ArrowRightLeft, onSelect: () => setOpen("move") },
          may.administer && { label: "Delete measures", icon: Eraser, danger: true, onSelect: () => setOpen("erase") },
          may.delete(metric.creator) && {
            label: "Delete metric",
            icon: Trash2,
            danger: true,
            onSelect: () => setOpen("delete"),
          },
        ]}
      />
      {Dialog && <Dialog metric={metric} onClose={() => setOpen(undefined)} />}
    </div>
  );
}
