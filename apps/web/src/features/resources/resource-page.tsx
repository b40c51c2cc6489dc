"use client";

import { useQuery } from "@tanstack/react-query";
import { CircleStop, Pencil, Plus, Trash2 } from "lucide-react";
import { useQueryState } from "nuqs";
import { useState } from "react";
import { codeOf, trpc } from "../../api/trpc.ts";
import { Age } from "../../time/age.tsx";
import { Button } from "../../ui/button.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Menu } from "../../ui/menu.tsx";
import { NotFoundPage } from "../../ui/not-found-page.tsx";
import { Page } from "../../ui/page.tsx";
import { CreateMetricDialog } from "../metrics/metric-dialogs.tsx";
import { useMay } from "../session/use-may.ts";
import { type Resource, type ResourceDialogProps, resourceName } from "./resource.ts";
import { ResourceCharts } from "./resource-charts.tsx";
import { DeleteResourceDialog, EditResourceDialog, EndResourceDialog } from "./resource-dialogs.tsx";
import { ResourceFacts } from "./resource-facts.tsx";
import { RevisionTimeline } from "./revision-timeline.tsx";

const PARENT = { label: "Resources", href: "/resources/" };

const DIALOGS = {
  metric: ({ resource, onClose }: ResourceDialogProps) => (
    <CreateMetricDialog resourceId={resource.id} onClose={onClose} />
  ),
  edit: EditResourceDialog,
  end: EndResourceDialog,
  delete: DeleteResourceDialog,
};

export function ResourcePage() {
  const [id] = useQueryState("id", { defaultValue: "" });
  const query = useQuery(trpc.resources.get.queryOptions({ id }, { enabled: id !== "" }));
  const resource = query.data;

  if (id === "" || codeOf(query.error) === "NOT_FOUND") {
    return (
      <NotFoundPage noun="resource" parent={PARENT} why="It may have been deleted, or belong to another project." />
    );
  }
  return (
    <Page
      title={resource ? resourceName(resource) : "Resource"}
      parent={PARENT}
      subtitle={
        resource && (
          <>
            {resource.type}, {resource.endedAt === null ? "started" : "ended"}{" "}
            <Age time={resource.endedAt ?? resource.startedAt} />
          </>
        )
      }
      actions={resource && <Actions resource={resource} />}
    >
      <Loaded query={query} what="the resource" height="h-120">
        {(resource) => (
          <div key={resource.id} className="grid grid-cols-1 items-start gap-4 xl:grid-cols-[minmax(0,1fr)_23rem]">
            <ResourceCharts resource={resource} />
            <div className="grid grid-cols-1 gap-4">
              <ResourceFacts resource={resource} />
              <RevisionTimeline resource={resource} />
            </div>
          </div>
        )}
      </Loaded>
    </Page>
  );
}

function Actions({ resource }: { resource: Resource }) {
  const may = useMay();
  const [open, setOpen] = useState<keyof typeof DIALOGS>();
  const Dialog = open && DIALOGS[open];
  if (!may.write(resource.creator)) return null;
  return (
    <div className="flex items-center gap-2">
      <Button onClick={() => setOpen("metric")}>
        <Plus /> New metric
      </Button>
      <Button onClick={() => setOpen("edit")}>
        <Pencil /> Edit
      </Button>
      <Menu
        label="More actions"
        items={[
          resource.endedAt === null && { label: "End resource", icon: CircleStop, onSelect: () => setOpen("end") },
          may.delete(resource.creator) && {
            label: "Delete resource",
            icon: Trash2,
            danger: true,
            onSelect: () => setOpen("delete"),
          },
        ]}
      />
      {Dialog && <Dialog resource={resource} onClose={() => setOpen(undefined)} />}
    </div>
  );
}
