import { useQuery } from "@tanstack/react-query";
import { RotateCw, Send } from "lucide-react";
import { parseAsArrayOf, parseAsString, parseAsStringLiteral, useQueryStates } from "nuqs";
import { api, LIVE, type Outputs, trpc } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Pager } from "../../table/pager.tsx";
import { RowLink } from "../../table/row-link.tsx";
import { Time } from "../../time/time.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Segmented } from "../../ui/segmented.tsx";
import { Status } from "../../ui/status.tsx";
import { useMay } from "../session/use-may.ts";
import { act } from "./act.ts";
import { alarmPath } from "./alarm.ts";
import { STANDINGS, type Standing } from "./states.ts";

type Delivery = Outputs["deliveries"]["list"]["rows"][number];

const FILTERS = [
  { value: "all", label: "All" },
  { value: "pending", label: "Pending" },
  { value: "failed", label: "Failed" },
] as const;

const ADDRESS = {
  status: parseAsStringLiteral(FILTERS.map(({ value }) => value)).withDefault("all"),
  delivery: parseAsArrayOf(parseAsString).withDefault([]),
};

const STATUSES = {
  delivered: <Status tone="good">Delivered</Status>,
  pending: <Status tone="warn">Pending</Status>,
  failed: <Status tone="bad">Failed</Status>,
};

function Outcome({ attempts, httpStatus, error, nextAttemptAt }: Delivery) {
  if (attempts === 0 || (attempts === 1 && !error && !httpStatus)) return null;
  return (
    <p className="text-muted text-xs">
      {[formatCount(attempts, "attempt"), error ?? (httpStatus && `HTTP ${httpStatus}`)].filter(Boolean).join(" · ")}
      {nextAttemptAt !== null && (
        <>
          {" · next at "}
          <Time time={nextAttemptAt} />
        </>
      )}
    </p>
  );
}

function RetryButton({ id, status, attempts, nextAttemptAt }: Delivery) {
  const isWaiting = attempts > 0 && nextAttemptAt !== null;
  if (!useMay().create || (status !== "failed" && !isWaiting)) return null;
  return (
    <Button onClick={() => act(api.deliveries.retry.mutate({ id }), "Sending it again")}>
      <RotateCw /> Retry
    </Button>
  );
}

const ALARM: Column<Delivery> = {
  header: "Alarm",
  wraps: true,
  cell: ({ alarmId, alarmName }) => <RowLink href={alarmPath(alarmId)}>{alarmName}</RowLink>,
};

const COLUMNS: Column<Delivery>[] = [
  { header: "Queued", from: "sm", width: "w-46", cell: ({ queuedAt }) => <Time time={queuedAt} /> },
  { header: "Status", width: "w-28", cell: ({ status }) => STATUSES[status] },
  ALARM,
  { header: "Tells of", from: "lg", width: "w-36", cell: ({ current }) => STANDINGS[current as Standing].label },
  {
    header: "To",
    wraps: true,
    cell: (delivery) => (
      <>
        <code className="text-xs">{delivery.url}</code>
        <Outcome {...delivery} />
        <div className="mt-1 empty:hidden sm:hidden">
          <RetryButton {...delivery} />
        </div>
      </>
    ),
  },
  {
    header: "Actions",
    from: "sm",
    unlabelled: true,
    numeric: true,
    width: "w-24",
    cell: (row) => <RetryButton {...row} />,
  },
];

/** The calls of one alarm's actions, or of all alarms'. */
export function DeliveriesCard({ alarmId }: { alarmId?: string }) {
  const [{ status, delivery: trail }, setAddress] = useQueryStates(ADDRESS, { history: "push" });
  const query = { alarmId, status: status === "all" ? undefined : status, marker: trail.at(-1) };
  const list = useQuery(trpc.deliveries.list.queryOptions(query, LIVE));
  const columns = alarmId ? COLUMNS.filter((column) => column !== ALARM) : COLUMNS;
  return (
    <Card
      title="Deliveries"
      aside={
        <Segmented
          label="Status"
          value={status}
          options={FILTERS}
          onChange={(status) => setAddress({ status, delivery: [] })}
        />
      }
      className="overflow-hidden"
    >
      <Loaded query={list} what="the deliveries">
        {({ rows }) =>
          rows.length > 0 ? (
            <DataTable label="Deliveries" columns={columns} rows={rows} keyOf={({ id }) => id} />
          ) : (
            <EmptyState icon={Send} title={status === "all" ? "Nothing sent yet" : `No ${status} deliveries`}>
              Each call of an action shows here, with its attempts and the receiver's answer.
            </EmptyState>
          )
        }
      </Loaded>
      <Pager trail={trail} next={list.data?.next ?? null} onChange={(delivery) => setAddress({ delivery })} />
    </Card>
  );
}
