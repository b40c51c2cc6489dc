import type { Severity } from "@orzo/core/alarms/schemas";
import clsx from "clsx";
import { Status } from "../../ui/status.tsx";
import { SEVERITY_LABELS } from "./alarm.ts";
import { STANDINGS, type Standing } from "./states.ts";

export const StateBadge = ({ state }: { state: Standing }) => (
  <Status tone={STANDINGS[state].tone}>{STANDINGS[state].label}</Status>
);

const BARS = { low: 1, moderate: 2, critical: 3 };

export function SeverityBadge({ severity }: { severity: Severity }) {
  return (
    <span className="inline-flex items-baseline gap-1.5">
      <span className="flex items-end gap-px">
        {["h-1", "h-1.75", "h-2.5"].map((height, at) => (
          <span
            key={height}
            className={clsx("w-0.75 rounded-xs", height, at < BARS[severity] ? "bg-ink" : "bg-edge")}
          />
        ))}
      </span>
      {SEVERITY_LABELS[severity]}
    </span>
  );
}
