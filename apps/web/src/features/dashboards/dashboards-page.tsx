"use client";

import { projectOfCreator } from "@orzo/core/base/caller";
import { useQuery } from "@tanstack/react-query";
import { LayoutGrid, Plus, SearchX } from "lucide-react";
import Link from "next/link";
import { useRouter } from "next/navigation";
import { useQueryState } from "nuqs";
import { api, type Outputs, refresh, trpc } from "../../api/trpc.ts";
import { Blank, type Column, DataTable } from "../../table/data-table.tsx";
import { Age } from "../../time/age.tsx";
import { Button, ButtonLink } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { SearchBox } from "../../ui/search-box.tsx";
import { useMay } from "../session/use-may.ts";
import { dashboardPath } from "./dashboard.ts";
import { NameDialog } from "./name-dialog.tsx";

const COLUMNS: Column<Outputs["dashboards"]["list"][number]>[] = [
  {
    header: "Name",
    cell: ({ id, name }) => (
      <Link href={dashboardPath(id)} className="rounded-xs font-medium hover:underline">
        {name}
      </Link>
    ),
  },
  { header: "Project", from: "sm", cell: ({ creator }) => projectOfCreator(creator) || <Blank /> },
  { header: "Charts", width: "w-20", numeric: true, cell: ({ chartCount }) => chartCount },
  { header: "Changed", width: "w-40", from: "sm", numeric: true, cell: ({ changedAt }) => <Age time={changedAt} /> },
];

export function DashboardsPage() {
  const may = useMay();
  const router = useRouter();
  const [search, setSearch] = useQueryState("search", { defaultValue: "" });
  const [dialog, setDialog] = useQueryState("dialog");
  const query = useQuery(trpc.dashboards.list.queryOptions());

  async function create(name: string) {
    const { id } = await api.dashboards.create.mutate({ name });
    await refresh(trpc.dashboards);
    await setDialog(null);
    router.push(dashboardPath(id));
  }

  return (
    <Page
      title="Dashboards"
      actions={
        <div className="flex gap-2 max-sm:w-full">
          <SearchBox label="Search dashboards" placeholder="Search by name" value={search} onChange={setSearch} />
          {may.create && (
            <Button variant="primary" onClick={() => setDialog("new")}>
              <Plus /> New dashboard
            </Button>
          )}
        </div>
      }
    >
      <Card>
        <Loaded query={query} what="the dashboards">
          {(all) => {
            const rows = all.filter(({ name }) => name.toLowerCase().includes(search.trim().toLowerCase()));
            if (rows.length > 0)
              return <DataTable label="Dashboards" columns={COLUMNS} rows={rows} keyOf={({ id }) => id} />;
            return all.length > 0 ? (
              <EmptyState
                icon={SearchX}
                title="No dashboard matches"
                action={<Button onClick={() => setSearch("")}>Clear the search</Button>}
              >
                No name holds “{search}”.
              </EmptyState>
            ) : (
              <EmptyState
                icon={LayoutGrid}
                title="No dashboards yet"
                action={<ButtonLink href="/explore/">Open Explore</ButtonLink>}
              >
                {may.create
                  ? "Make a chart in Explore and save it. Everyone in your project can then see it here."
                  : "Those that your project's members save will show here."}
              </EmptyState>
            );
          }}
        </Loaded>
      </Card>
      {dialog === "new" && may.create && (
        <NameDialog title="New dashboard" action="Create dashboard" onSubmit={create} onClose={() => setDialog(null)} />
      )}
    </Page>
  );
}
