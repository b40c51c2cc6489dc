"use client";

import { useQuery } from "@tanstack/react-query";
import { Plus, SearchX } from "lucide-react";
import Link from "next/link";
import { useQueryState } from "nuqs";
import { trpc } from "../../api/trpc.ts";
import { useDialog } from "../../form/use-dialog.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { useMay } from "../session/use-may.ts";
import { resourceTypePath } from "./resource-type.ts";
import { TypeCard } from "./type-card.tsx";
import { CreateTypeDialog } from "./type-dialogs.tsx";

export function ResourceTypesPage() {
  const may = useMay();
  const [name, setName] = useQueryState("name", { history: "push" });
  const { dialog, open, close } = useDialog("new");
  const list = useQuery(trpc.resourceTypes.list.queryOptions());
  const counts = useQuery(trpc.resources.counts.queryOptions({ by: "type" }));
  const both = {
    data:
      counts.data &&
      list.data?.map((type) => ({ type, count: counts.data.find(({ name }) => name === type.name)?.count ?? 0 })),
    error: list.error ?? counts.error,
    refetch: () => Promise.all([list.refetch(), counts.refetch()]),
  };

  return (
    <Page
      title="Resource types"
      subtitle="A type says which attributes its resources have."
      actions={
        may.spanProjects && (
          <Button variant="primary" onClick={() => open("new")}>
            <Plus /> New type
          </Button>
        )
      }
    >
      <Loaded query={both} what="the resource types" height="h-96">
        {(types) => {
          const shown =
            name === null
              ? (types.find(({ count }) => count > 0) ?? types.at(0))
              : types.find(({ type }) => type.name === name);
          return (
            <div className="grid grid-cols-1 items-start gap-4 lg:grid-cols-[20rem_minmax(0,1fr)]">
              <Card>
                <p aria-hidden className="flex justify-between border-b px-4 py-2.5 font-medium text-muted text-xs">
                  <span>Type</span> <span>Resources</span>
                </p>
                <nav aria-label="Resource types" className="overflow-y-auto p-1.5 max-lg:max-h-46">
                  {types.map(({ type, count }) => (
                    <Link
                      key={type.name}
                      href={resourceTypePath(type.name)}
                      prefetch={false}
                      aria-current={type === shown?.type}
                      className="flex h-8 items-center justify-between gap-4 rounded-md px-2.5 -outline-offset-2 hover:bg-wash/50 aria-[current=true]:bg-wash aria-[current=true]:font-medium"
                    >
                      <span className="truncate">{type.name}</span>
                      <span className="font-normal text-muted tabular-nums">{count.toLocaleString("en")}</span>
                    </Link>
                  ))}
                </nav>
              </Card>
              {shown ? (
                <TypeCard key={shown.type.name} {...shown} onDeleted={() => setName(null, { history: "replace" })} />
              ) : (
                <Card>
                  <EmptyState icon={SearchX} title="There is no such type">
                    It may have been deleted. Choose another from the list.
                  </EmptyState>
                </Card>
              )}
            </div>
          );
        }}
      </Loaded>
      {dialog && may.spanProjects && <CreateTypeDialog onCreated={setName} onClose={close} />}
    </Page>
  );
}
