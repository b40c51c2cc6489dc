"use client";

import { GENERIC_TYPE } from "@orzo/core/indexer/resources/attributes";
import { useQuery } from "@tanstack/react-query";
import { Boxes, Plus, SearchX } from "lucide-react";
import { parseAsArrayOf, parseAsBoolean, parseAsString, parseAsStringLiteral, useQueryStates, type Values } from "nuqs";
import { codeOf, fieldOf, LIVE, trpc } from "../../api/trpc.ts";
import { useDialog } from "../../form/use-dialog.ts";
import { FilterBox } from "../../table/filter-box.tsx";
import { Pager } from "../../table/pager.tsx";
import { Picker } from "../../table/picker.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { SearchBox } from "../../ui/search-box.tsx";
import { useDebounced } from "../../ui/use-debounced.ts";
import { useMay } from "../session/use-may.ts";
import { CreateResourceDialog } from "./resource-dialogs.tsx";
import { ResourcesTable } from "./resources-table.tsx";

const ADDRESS = {
  q: parseAsString.withDefault(""),
  type: parseAsString,
  project: parseAsString,
  filter: parseAsString.withDefault(""),
  sort: parseAsStringLiteral(["displayName", "type", "projectId", "startedAt", "endedAt"]).withDefault("displayName"),
  descending: parseAsBoolean.withDefault(false),
  after: parseAsArrayOf(parseAsString).withDefault([]),
};

const COMMON_FIELDS = ["project_id", "user_id", "started_at", "ended_at", "lifespan", "original_resource_id"];

function useCounted(by: "type" | "project") {
  const { data } = useQuery(trpc.resources.counts.queryOptions({ by }));
  return data?.map(({ name, count }) => ({ value: name, label: name, note: count.toLocaleString("en") }));
}

export function ResourcesPage() {
  const may = useMay();
  const { dialog, open, close } = useDialog("new");
  const [{ q, type: typeName, project, filter, sort, descending, after }, setAddress] = useQueryStates(ADDRESS);
  const search = useDebounced(q.trim());
  const list = useQuery(
    trpc.resources.list.queryOptions(
      {
        search,
        type: typeName ?? undefined,
        projectId: project ?? undefined,
        filter,
        sort,
        descending,
        marker: after.at(-1),
      },
      { ...LIVE, refetchInterval: ({ state }) => !codeOf(state.error) && 15_000 },
    ),
  );
  const types = useQuery(trpc.resourceTypes.list.queryOptions()).data;
  const type = types?.find(({ name }) => name === typeName && name !== GENERIC_TYPE);
  // To the server, the generic type stands for every type.
  const typeOptions = useCounted("type")?.filter(({ value }) => value !== GENERIC_TYPE);
  const projectOptions = useCounted("project");

  const narrow = (change: Partial<Values<typeof ADDRESS>>) => setAddress({ ...change, after: [] }, { history: "push" });
  const narrowed = Boolean(search || typeName || project || filter || after.length);
  const showAll = <Button onClick={() => setAddress(null, { history: "push" })}>Show all resources</Button>;
  const refusal = fieldOf(list.error) === "filter" ? list.error?.message : undefined;
  const stale = codeOf(list.error) === "NOT_FOUND" || fieldOf(list.error) === "marker";

  return (
    <Page
      title="Resources"
      actions={
        may.create && (
          <Button variant="primary" onClick={() => open("new")}>
            <Plus /> New resource
          </Button>
        )
      }
    >
      <div className="flex flex-wrap items-start gap-2">
        <SearchBox
          label="Search resources"
          placeholder="Search by name or id"
          value={q}
          onChange={(q) => setAddress({ q, after: [] })}
        />
        <Picker label="Type" none="Any" value={typeName} options={typeOptions} onChange={(type) => narrow({ type })} />
        <Picker
          label="Project"
          none="Any"
          value={project}
          options={projectOptions}
          onChange={(project) => narrow({ project })}
        />
        <FilterBox
          label="Filter by attributes"
          placeholder="Filter, such as ended_at = null"
          example='user_id like "a%" and started_at > "-2 days"'
          fields={[...Object.keys(type?.attributes ?? {}), ...COMMON_FIELDS]}
          advice={type ? undefined : "Choose a type to filter by its attributes."}
          value={filter}
          refusal={refusal?.replace(
            /^Resource type generic has no (.*) attribute$/,
            "Choose a type that has the attribute $1.",
          )}
          onChange={(filter) => narrow({ filter })}
        />
      </div>
      <Card className="overflow-hidden">
        {refusal || stale ? (
          <EmptyState
            icon={SearchX}
            title={refusal ? "This filter can't be used" : "This list is gone"}
            action={showAll}
          >
            {refusal
              ? "Correct it above, and press Enter."
              : "Its type, or the resource that this page follows, was deleted."}
          </EmptyState>
        ) : (
          <Loaded query={list} what="the resources" height="h-96">
            {({ resources }) => {
              if (resources.length > 0) {
                return (
                  <ResourcesTable
                    resources={resources}
                    type={type}
                    order={{ key: sort, descending }}
                    onOrder={({ key, descending }) => narrow({ sort: key as typeof sort, descending })}
                  />
                );
              }
              return narrowed ? (
                <EmptyState icon={SearchX} title="No resource matches" action={showAll}>
                  Try fewer words, another type or project, or a wider filter.
                </EmptyState>
              ) : (
                <EmptyState icon={Boxes} title="No resources yet">
                  A resource is what gets metered, such as an instance or a volume. They appear here once a pollster has
                  run, or a client has created one.
                </EmptyState>
              );
            }}
          </Loaded>
        )}
        <Pager
          trail={after}
          next={list.data?.next ?? null}
          onChange={(after) => setAddress({ after }, { history: "push", scroll: true })}
        />
      </Card>
      {dialog && may.create && types && <CreateResourceDialog types={types} typeName={type?.name} onClose={close} />}
    </Page>
  );
}
