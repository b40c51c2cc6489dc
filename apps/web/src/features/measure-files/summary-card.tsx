import { Info } from "lucide-react";
import type { ReactNode } from "react";
import { formatCount, formatQuantity } from "../../format/quantity.ts";
import { formatTime, formatZone } from "../../format/time.ts";
import { Blank } from "../../table/data-table.tsx";
import { useZone } from "../../time/use-zone.ts";
import { Card } from "../../ui/card.tsx";
import { Figures } from "../../ui/facts.tsx";
import { Status } from "../../ui/status.tsx";
import type { Report, Upload } from "./upload.ts";

function Verdict({ report: { stored, problems }, isChecking }: { report: Report; isChecking: boolean }) {
  if (isChecking) return <Status tone="quiet">Checking…</Status>;
  if (problems.length === 0) return <Status tone="good">{stored ? "Imported" : "Ready"}</Status>;
  if (problems.every(({ option }) => option)) return <Status tone="warn">Needs your choice</Status>;
  return <Status tone="bad">Has problems</Status>;
}

interface SummaryProps {
  upload: Upload;
  report: Report;
  isChecking: boolean;
  children: ReactNode;
}

export function SummaryCard({ upload, report, isChecking, children }: SummaryProps) {
  const zone = useZone();
  const { understood, measures, metrics, range, notes, stored } = report;
  const created = metrics.filter((metric) => metric.created).length;
  const timeFigure = (label: string, time: number | undefined) =>
    time === undefined
      ? { label, value: <Blank /> }
      : { label, value: formatTime(time, zone), note: formatZone(time, zone) };
  return (
    <Card>
      <header className="flex min-h-14 flex-wrap items-center gap-x-3 gap-y-1 px-4 py-3">
        <h2 className="wrap-anywhere font-semibold">{upload.name}</h2>
        <span className="text-muted">{formatQuantity(upload.size, "B")}</span>
        <span role="status" className="mr-auto">
          <Verdict report={report} isChecking={isChecking} />
        </span>
        {children}
      </header>
      <Figures
        figures={[
          {
            label: "Measures",
            value: measures.toLocaleString("en"),
            note: `from ${formatCount(understood.rows, "row")}`,
          },
          {
            label: "Metrics",
            value: metrics.length > 0 ? metrics.length.toLocaleString("en") : <Blank />,
            note: created > 0 && `${created} ${stored ? "created" : "to be created"}`,
          },
          timeFigure("First", range?.first),
          timeFigure("Last", range?.last),
        ]}
      />
      {notes.length > 0 && (
        <ul aria-label="Notes" className="grid gap-1 border-t px-4 py-3 text-muted">
          {notes.map((note) => (
            <li key={note} className="wrap-anywhere flex gap-2">
              <Info className="mt-0.75 size-3.5 shrink-0" />
              {note}
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}
