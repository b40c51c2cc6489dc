import clsx from "clsx";
import { formatCount } from "../../format/quantity.ts";
import { DAY, HOUR, MINUTE, type Micros, SECOND, YEAR } from "../../time/duration.ts";
import { describeItem, finestFirst, type PolicyItem, timespanOf } from "./policy.ts";

const [SHORTEST, LONGEST] = [10 * SECOND, 20 * YEAR];

const TICKS = { minute: MINUTE, hour: HOUR, day: DAY, month: 30 * DAY, year: YEAR };

/** On a logarithmic scale that is the same for every policy, so that they compare. */
function share(age: Micros): string {
  const fraction = Math.log(age / SHORTEST) / Math.log(LONGEST / SHORTEST);
  return `${100 * Math.min(1, Math.max(0.01, fraction))}%`;
}

const Bar = ({ item, className }: { item: PolicyItem; className: string }) => (
  <div
    style={{ width: share(timespanOf(item)) }}
    className={clsx("relative bg-series-1", item.points === null ? "mask-r-from-75%" : "rounded-r-full", className)}
  />
);

/** A bar for each granularity, as long as it is kept. */
export function RetentionChart({ definition }: { definition: PolicyItem[] }) {
  return (
    <figure aria-label="Retention" className="text-xs">
      <ul className="grid gap-2.5">
        {finestFirst(definition).map((item) => (
          <li key={item.granularity} className="grid gap-1">
            <p className="flex justify-between gap-4">
              <span className="font-medium">{describeItem(item)}</span>
              {item.points !== null && (
                <span className="text-muted tabular-nums">{formatCount(item.points, "point")}</span>
              )}
            </p>
            <div className="relative overflow-hidden rounded-full bg-line">
              <Bar item={item} className="h-2" />
              {Object.values(TICKS).map((age) => (
                <div key={age} style={{ left: share(age) }} className="absolute inset-y-0 w-px bg-surface" />
              ))}
            </div>
          </li>
        ))}
      </ul>
      <div aria-hidden="true" className="relative mt-1.5 h-4 text-muted">
        {Object.entries(TICKS).map(([unit, age]) => (
          <span key={unit} style={{ left: share(age) }} className="absolute -translate-x-1/2 whitespace-nowrap">
            <span className="max-sm:hidden">1 </span>
            {unit}
          </span>
        ))}
      </div>
    </figure>
  );
}

/** The same bars, for a table's row. */
export const RetentionLines = ({ definition }: { definition: PolicyItem[] }) => (
  <ul>
    {finestFirst(definition).map((item) => (
      <li key={item.granularity} className="grid grid-cols-1 items-center gap-x-4 lg:grid-cols-[11rem_1fr]">
        <span>{describeItem(item)}</span>
        <div className="max-w-72 overflow-hidden rounded-full bg-line max-lg:hidden">
          <Bar item={item} className="h-1.5" />
        </div>
      </li>
    ))}
  </ul>
);
