import { formatNumber, formatQuantity } from "../../format/quantity.ts";
import { Blank, type Column } from "../../table/data-table.tsx";
import { Age } from "../../time/age.tsx";
import { SECOND } from "../../time/duration.ts";
import { Status, type Tone } from "../../ui/status.tsx";
import type { Pollster, State } from "./pollster.ts";

export const STATES: Record<State, { label: string; tone: Tone }> = {
  ok: { label: "Working", tone: "good" },
  failing: { label: "Failing", tone: "bad" },
  paused: { label: "Paused", tone: "warn" },
  waiting: { label: "Waiting", tone: "quiet" },
  disabled: { label: "Disabled", tone: "quiet" },
};

export const StateMark = ({ state }: { state: State }) => (
  <Status tone={STATES[state].tone}>{STATES[state].label}</Status>
);

export const describeTimeTaken = (duration: number): string =>
  duration < SECOND ? `${Math.ceil(duration / 1000)} ms` : formatQuantity(duration / SECOND, "s");

type Outcome = Pick<Pollster, "state" | "reason" | "lastRun" | "lastError">;

/** Why it does not run, or else its last error, which is in grey once it has recovered. */
export function Remark({ state, reason, lastError }: Omit<Outcome, "lastRun">) {
  const isFailing = state === "failing";
  const text = reason ?? lastError?.message;
  if (!text) return null;
  return (
    <span title={text} className={isFailing ? "text-bad" : "text-muted"}>
      {!reason && !isFailing && lastError && (
        <>
          Failed <Age time={lastError.at} />:{" "}
        </>
      )}
      {text}
    </span>
  );
}

/** For narrow screens, which have no column for it. */
export const RemarkBelow = (outcome: Omit<Outcome, "lastRun">) => (
  <div className="line-clamp-3 text-xs xl:hidden">
    <Remark {...outcome} />
  </div>
);

export const outcomeColumns = <Row extends Outcome>(): Column<Row>[] => [
  { header: "State", width: "w-24", cell: ({ state }) => <StateMark state={state} /> },
  {
    header: "Last run",
    from: "sm",
    numeric: true,
    width: "w-32",
    cell: ({ lastRun }) => (lastRun ? <Age time={lastRun.at} /> : <Blank />),
  },
  {
    header: "Duration",
    from: "lg",
    numeric: true,
    width: "w-22",
    cell: ({ lastRun }) => (lastRun ? describeTimeTaken(lastRun.duration) : <Blank />),
  },
  {
    header: "Samples",
    from: "sm",
    numeric: true,
    width: "w-22",
    cell: ({ lastRun }) => (lastRun ? formatNumber(lastRun.samples, 0) : <Blank />),
  },
  {
    header: "Last error or reason",
    from: "xl",
    wraps: true,
    cell: (row) => <div className="line-clamp-3">{row.reason || row.lastError ? <Remark {...row} /> : <Blank />}</div>,
  },
];
