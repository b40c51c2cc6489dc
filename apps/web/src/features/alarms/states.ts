import type { AlarmState } from "@orzo/core/alarms/schemas";
import type { Micros } from "../../time/duration.ts";
import type { Span } from "../../time/range.ts";
import { plainReason } from "./reasons.ts";

/** A disabled alarm keeps its state, but that is no longer true of anything. */
export type Standing = AlarmState | "disabled";

export const STANDINGS = {
  alarm: { label: "Firing", tone: "bad", fill: "bg-bad" },
  "insufficient data": { label: "Insufficient data", tone: "warn", fill: "bg-brand/60" },
  ok: { label: "OK", tone: "good", fill: "bg-good/35" },
  disabled: { label: "Disabled", tone: "quiet", fill: "bg-edge" },
} as const;

export const standingOf = ({ enabled, state }: { enabled: boolean; state: AlarmState }): Standing =>
  enabled ? state : "disabled";

export interface StateSpan extends Span {
  state: Standing;
  reason: string;
}

interface Change {
  changedAt: Micros;
  detail: Record<string, unknown>;
}

export const reasonOf = ({ detail }: Change): string =>
  plainReason(String(detail.transition_reason ?? detail.state_reason ?? ""));

/** What an alarm's history, newest first, says that it was during `span`. Time before the oldest entry is left out. */
export function spansOf(history: Change[], span: Span): StateSpan[] {
  const spans: StateSpan[] = [];
  let [state, enabled]: [AlarmState | undefined, boolean] = [undefined, true];
  for (const change of history.toReversed()) {
    state = (change.detail.state as AlarmState | undefined) ?? state;
    enabled = (change.detail.enabled as boolean | undefined) ?? enabled;
    const standing = state && standingOf({ enabled, state });
    const last = spans.at(-1);
    if (!standing || standing === last?.state) continue;
    if (last) last.stop = Math.min(change.changedAt, span.stop);
    const start = Math.max(change.changedAt, span.start);
    spans.push({ start, stop: span.stop, state: standing, reason: enabled ? reasonOf(change) : "" });
  }
  return spans.filter(({ start, stop }) => start < stop);
}
