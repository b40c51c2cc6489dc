import clsx from "clsx";
import { ChevronRight, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { formatNumber } from "../../format/quantity.ts";
import { Age } from "../../time/age.tsx";
import { refusedBy, type Stage } from "./stages.ts";

interface StageBoxProps {
  icon: LucideIcon;
  title: string;
  /** What it is. */
  note: string;
  /** Its counts, if it is running. */
  stage?: Stage;
  failing?: boolean;
  children?: ReactNode;
}

export function StageBox({ icon: Icon, title, note, stage, failing, children }: StageBoxProps) {
  const troubled = stage !== undefined && refusedBy(stage) > 0;
  return (
    <fieldset
      aria-label={`${note}: ${title}`}
      className={clsx(
        "grid min-w-0 grid-cols-1 content-start gap-2 rounded-md border bg-canvas px-3 py-2",
        failing ? "border-bad/60" : troubled ? "border-warn/50" : "border-edge",
      )}
    >
      <div className="flex flex-wrap items-center gap-x-2">
        <p className="wrap-anywhere flex min-w-0 grow gap-2 font-medium">
          <Icon className="mt-0.75 size-3.5 shrink-0 text-muted" />
          {title}
        </p>
        <p className="text-muted text-xs">{note}</p>
      </div>
      {children}
      {stage && <Counts stage={stage} />}
    </fieldset>
  );
}

function Counts({ stage }: { stage: Stage }) {
  const refused = refusedBy(stage);
  const counts = { "Took in": stage.received, "Passed on": stage.passed, Refused: refused };
  return (
    <>
      <dl className="grid grid-cols-[repeat(3,minmax(max-content,5.5rem))] gap-x-3">
        {Object.entries(counts).map(([label, count]) => (
          <div key={label}>
            <dt className="text-muted text-xs">{label}</dt>
            <dd className={clsx("tabular-nums", count > 0 ? "font-semibold" : "text-muted")}>
              <span className={clsx(label === "Refused" && count > 0 && "text-warn")}>{formatNumber(count)}</span>
            </dd>
          </div>
        ))}
      </dl>
      {stage.refused.length > 0 && (
        <div className="grid grid-cols-1 gap-1.5 border-t pt-2 text-xs">
          {stage.refused.map((refusal) => (
            <Reason key={refusal.reason} {...refusal} />
          ))}
        </div>
      )}
    </>
  );
}

function Reason({ reason, count, example, at, intended }: Stage["refused"][number]) {
  return (
    <details open={!intended} className="group">
      <summary className={clsx("flex cursor-pointer gap-1 rounded-xs", intended ? "text-muted" : "text-warn")}>
        <ChevronRight className="mt-0.5 size-3 shrink-0 group-open:rotate-90" />
        <span className={clsx(!intended && "font-medium")}>
          {formatNumber(count)} {intended ? "left out" : "refused"}: {reason}
        </span>
      </summary>
      <p className="wrap-anywhere pt-0.5 pl-4 text-muted">
        <code className="block">{example}</code>
        Latest <Age time={at} />
      </p>
    </details>
  );
}
