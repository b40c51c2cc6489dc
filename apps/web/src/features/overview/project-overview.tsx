import { useQuery } from "@tanstack/react-query";
import { Boxes } from "lucide-react";
import Link from "next/link";
import { LIVE, type Outputs, trpc } from "../../api/trpc.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Age } from "../../time/age.tsx";
import { DAY } from "../../time/duration.ts";
import { RangePicker } from "../../time/range-picker.tsx";
import { useRange } from "../../time/use-range.ts";
import { ButtonLink } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { FiringCard } from "../alarms/firing-card.tsx";
import { useCaller } from "../session/signed-in.tsx";
import { useMay } from "../session/use-may.ts";
import { UsageCharts } from "./usage-charts.tsx";

type Summary = Outputs["health"]["project"];

const FIRST_RANGE = { last: 7 * DAY };

const REFRESH_MS = 30_000;

const linkTo = (href: string, text: string) => (
  <Link href={href} prefetch={false} className="rounded-xs font-medium hover:underline">
    {text}
  </Link>
);

const TYPE_COLUMNS: Column<Summary["types"][number]>[] = [
  { header: "Type", cell: ({ name }) => linkTo(`/resources/?${new URLSearchParams({ type: name })}`, name) },
  { header: "Count", numeric: true, width: "w-20", cell: ({ count }) => count.toLocaleString("en") },
];

const CHANGE_COLUMNS: Column<Summary["changes"][number]>[] = [
  { header: "Resource", cell: ({ id, name }) => linkTo(`/resources/view/?id=${id}`, name) },
  { header: "Type", from: "sm", cell: ({ type }) => <span className="text-muted">{type}</span> },
  { header: "Event", width: "w-20", cell: ({ what }) => <span className="capitalize">{what}</span> },
  { header: "When", numeric: true, width: "w-32", cell: ({ at }) => <Age time={at} /> },
];

/** For everyone but administrators: what their project has and uses. */
export function ProjectOverview() {
  const caller = useCaller();
  const project = caller.names?.project ?? caller.project;
  const [range, setRange] = useRange(FIRST_RANGE);
  const summary = useQuery(trpc.health.project.queryOptions(undefined, { ...LIVE, refetchInterval: REFRESH_MS }));
  // A service reads every project, which is too much to add up at each visit.
  const hasCharts = !useMay().spanProjects && Boolean(summary.data?.types.length);
  return (
    <Page
      title="Overview"
      subtitle={project ? `Project ${project}` : "Your resources"}
      actions={hasCharts && <RangePicker range={range} onChange={setRange} />}
    >
      <FiringCard />
      <Loaded query={summary} what="your project">
        {({ types, changes }) =>
          types.length === 0 ? (
            <NoResources />
          ) : (
            <>
              {hasCharts && <UsageCharts range={range} onRange={setRange} />}
              <div className="grid items-start gap-4 lg:grid-cols-3">
                <Card title="Resources">
                  <DataTable label="Resources by type" columns={TYPE_COLUMNS} rows={types} keyOf={({ name }) => name} />
                </Card>
                <Card title="Latest changes" className="lg:col-span-2">
                  <DataTable label="Latest changes" columns={CHANGE_COLUMNS} rows={changes} keyOf={({ id }) => id} />
                </Card>
              </div>
            </>
          )
        }
      </Loaded>
    </Page>
  );
}

function NoResources() {
  return (
    <Card>
      <EmptyState
        icon={Boxes}
        title="No resources yet"
        action={<ButtonLink href="/metrics/">Browse the metrics</ButtonLink>}
      >
        Your servers and volumes show here, with what they use, as soon as they are metered.
      </EmptyState>
    </Card>
  );
}
