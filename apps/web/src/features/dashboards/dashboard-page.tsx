"use client";

import { useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import { ChartLine, Ellipsis, Pencil, Plus, SearchX, Trash2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { useQueryState } from "nuqs";
import { useState } from "react";
import { api, codeOf, refresh, trpc } from "../../api/trpc.ts";
import { SharedCrosshair } from "../../chart/crosshair.tsx";
import { formatCount } from "../../format/quantity.ts";
import { RangePicker } from "../../time/range-picker.tsx";
import { useRange } from "../../time/use-range.ts";
import { ButtonLink, IconButton } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Confirm } from "../../ui/confirm.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Menu } from "../../ui/menu.tsx";
import { Page } from "../../ui/page.tsx";
import { toast } from "../../ui/toast.tsx";
import { DEFAULT_RANGE, explorePath } from "../explore/address.ts";
import { useMay } from "../session/use-may.ts";
import { ChartTile } from "./chart-tile.tsx";
import { changeDashboard, type Dashboard } from "./dashboard.ts";
import { NameDialog } from "./name-dialog.tsx";

const PARENT = { label: "Dashboards", href: "/dashboards/" };

export function DashboardPage() {
  const [id] = useQueryState("id", { defaultValue: "" });
  const query = useQuery(trpc.dashboards.get.queryOptions({ id }));
  const missing = codeOf(query.error) === "NOT_FOUND";
  if (query.data && !missing) return <DashboardView dashboard={query.data} />;
  return (
    <Page title="Dashboard" parent={PARENT}>
      <Card>
        {missing ? (
          <EmptyState
            icon={SearchX}
            title="No such dashboard"
            action={<ButtonLink href={PARENT.href}>See all dashboards</ButtonLink>}
          >
            It has been deleted, or belongs to another project.
          </EmptyState>
        ) : (
          <Loaded query={query} what="the dashboard" height="h-72">
            {() => null}
          </Loaded>
        )}
      </Card>
    </Page>
  );
}

function DashboardView({ dashboard }: { dashboard: Dashboard }) {
  const { id, name, creator, charts } = dashboard;
  const may = useMay();
  const router = useRouter();
  const [range, setRange] = useRange(DEFAULT_RANGE);
  const [dialog, setDialog] = useState<"rename" | "delete" | null>(null);
  const close = () => setDialog(null);

  async function remove() {
    await api.dashboards.delete.mutate({ id });
    await refresh(trpc.dashboards.list);
    toast(`Deleted ${name}`);
    router.replace(PARENT.href);
  }

  return (
    <Page
      title={name}
      parent={PARENT}
      actions={
        <div className="flex min-w-0 flex-wrap gap-2">
          <RangePicker range={range} onChange={setRange} />
          {may.write(creator) && (
            <ButtonLink variant="primary" href={explorePath(null, range, { dashboard: id })}>
              <Plus /> Add chart
            </ButtonLink>
          )}
          <Menu
            label="Dashboard actions"
            trigger={<IconButton icon={Ellipsis} label="Dashboard actions" />}
            items={[
              may.write(creator) && { label: "Rename", icon: Pencil, onSelect: () => setDialog("rename") },
              may.delete(creator) && {
                label: "Delete",
                icon: Trash2,
                danger: true,
                onSelect: () => setDialog("delete"),
              },
            ]}
          />
        </div>
      }
    >
      {charts.length === 0 ? (
        <Card className="h-72">
          <EmptyState icon={ChartLine} title="No charts yet">
            {may.write(creator)
              ? "“Add chart” opens Explore, from where you save it here."
              : "Its project's members can add some."}
          </EmptyState>
        </Card>
      ) : (
        <SharedCrosshair>
          <div className={clsx("grid grid-cols-1 gap-4", charts.length > 1 && "xl:grid-cols-2")}>
            {charts.map((chart) => (
              <ChartTile key={chart.id} dashboard={dashboard} chart={chart} range={range} onRange={setRange} />
            ))}
          </div>
        </SharedCrosshair>
      )}
      {dialog === "rename" && (
        <NameDialog
          title="Rename dashboard"
          action="Rename"
          name={name}
          onSubmit={(name) => changeDashboard(id, { action: "rename", name }).then(close)}
          onClose={close}
        />
      )}
      {dialog === "delete" && (
        <Confirm title="Delete dashboard" name={name} action="Delete dashboard" onConfirm={remove} onClose={close}>
          It goes for everyone, with its {formatCount(charts.length, "chart")}. The metrics and their measures stay.
        </Confirm>
      )}
    </Page>
  );
}
