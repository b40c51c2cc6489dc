import { type ReactNode, useState } from "react";
import type { Outputs } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Card } from "../../ui/card.tsx";
import { Dialog } from "../../ui/dialog.tsx";
import { Notice } from "../../ui/notice.tsx";
import { eventColumns, sampleColumns } from "../archive/columns.tsx";
import { EventDetails, SampleDetails } from "../archive/details.tsx";
import { DestinationsCard } from "./destinations-card.tsx";

export type Trace = Outputs["pipelines"]["trace"];
type Tried = Trace["notifications"][number];

const numbered = <Row,>(rows: Row[]) => rows.map((row, at) => ({ ...row, key: String(at) }));

/** Beside the text there is no room for the widest screens' columns. */
const narrow = <Row,>(columns: Column<Row>[]) =>
  columns
    .filter(({ from }) => from === undefined || from === "lg")
    .map((column) => (column.from ? { ...column, width: "w-76" } : column));

export function TraceView({ trace }: { trace: Trace }) {
  const gaveAny = trace.notifications.some(({ samples, events }) => samples.length + events.length > 0);
  return (
    <>
      {trace.notifications.length === 0 && <Notice tone="warn">The text holds no notification.</Notice>}
      {numbered(trace.notifications).map((tried) => (
        <NotificationCard key={tried.key} tried={tried} />
      ))}
      {gaveAny && <DestinationsCard trace={trace} />}
    </>
  );
}

function NotificationCard({ tried: { eventType, samples, events, omissions, notes, failure } }: { tried: Tried }) {
  const [details, show] = useState<{ title: string; body: ReactNode }>();
  const remarks = [...notes, ...omissions.map(({ of, reason, detail }) => `${of}: ${reason} (${detail}).`)];
  const ofSamples = sampleColumns<Tried["samples"][number] & { key: string }>((sample) =>
    show({ title: sample.name, body: <SampleDetails sample={sample} /> }),
  );
  const ofEvents = eventColumns<Tried["events"][number] & { key: string }>((event) =>
    show({ title: event.event_type, body: <EventDetails event={event} /> }),
  );
  return (
    <Card
      title={<span className="wrap-anywhere">{eventType || "Unreadable"}</span>}
      aside={
        <p role="status" className="shrink-0 text-muted text-xs">
          {formatCount(samples.length, "sample")} and {formatCount(events.length, "event")}
        </p>
      }
    >
      {failure && (
        <Notice tone="bad" className="mx-4 mb-4">
          It would become a dead letter: {failure}
        </Notice>
      )}
      {samples.length > 0 && (
        <div className="border-t">
          <DataTable label="Samples" columns={narrow(ofSamples)} rows={numbered(samples)} keyOf={({ key }) => key} />
        </div>
      )}
      {events.length > 0 && (
        <div className="border-t">
          <DataTable label="Events" columns={narrow(ofEvents)} rows={numbered(events)} keyOf={({ key }) => key} />
        </div>
      )}
      {remarks.length > 0 && (
        <ul aria-label="Remarks" className="wrap-anywhere grid gap-1 border-t px-4 py-3 text-muted">
          {[...new Set(remarks)].map((remark) => (
            <li key={remark}>{remark}</li>
          ))}
        </ul>
      )}
      {details && (
        <Dialog title={details.title} width="medium" onClose={() => show(undefined)}>
          {details.body}
        </Dialog>
      )}
    </Card>
  );
}
