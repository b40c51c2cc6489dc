import clsx from "clsx";
import { timeTicks } from "../../chart/axes.ts";
import { describeRange, inSeconds, type Span } from "../../time/range.ts";
import { useZone } from "../../time/use-zone.ts";
import { useWidth } from "../../ui/use-width.ts";
import { STANDINGS, type StateSpan } from "./states.ts";

const PIXELS_PER_TICK = 80;

const percent = (length: number, { start, stop }: Span) => `${(100 * length) / (stop - start)}%`;

/** Where `part` lies in an element that stands for `span`. */
export const placeIn = (span: Span, part: Span) => ({
  left: percent(Math.max(part.start, span.start) - span.start, span),
  right: percent(span.stop - Math.min(part.stop, span.stop), span),
});

interface StateStripProps {
  states: StateSpan[];
  span: Span;
  /** For a strip without a chart above it. */
  withAxis?: boolean;
}

/** An alarm's states over time. Each says its times and its reason on hover. */
export function StateStrip({ states, span, withAxis }: StateStripProps) {
  const zone = useZone();
  const [ref, width] = useWidth();
  const firing = states.filter(({ state }) => state === "alarm");
  const spoken = firing.slice(-5).map((one) => describeRange(inSeconds(one), zone));
  return (
    <div ref={ref}>
      <div
        role="img"
        aria-label={firing.length > 0 ? `Last firing: ${spoken.join("; ")}` : "Not firing in this range"}
        className="relative h-3 overflow-hidden rounded-xs bg-wash"
      >
        {states.map((one) => (
          <div
            key={one.start}
            title={`${STANDINGS[one.state].label}, ${describeRange(inSeconds(one), zone)}\n${one.reason}`}
            className={clsx("absolute inset-y-0", STANDINGS[one.state].fill, one.state === "alarm" && "z-1 min-w-0.5")}
            style={placeIn(span, one)}
          />
        ))}
      </div>
      {withAxis && width > 0 && (
        <div aria-hidden="true" className="relative mt-1.5 h-4 text-muted text-xs tabular-nums">
          {timeTicks(span, zone, width / PIXELS_PER_TICK).map(({ value, label }) => (
            <span
              key={value}
              className="-translate-x-1/2 absolute whitespace-nowrap"
              style={{ left: percent(value - span.start, span) }}
            >
              {label}
            </span>
          ))}
        </div>
      )}
    </div>
  );
}

/** Names the colours that a strip has. */
export function StateKey({ states }: { states: StateSpan[] }) {
  const shown = Object.entries(STANDINGS).filter(([name]) => states.some(({ state }) => state === name));
  return (
    <ul className="flex flex-wrap gap-x-3 text-muted text-xs">
      {shown.map(([name, { label, fill }]) => (
        <li key={name} className="flex items-center gap-1.5">
          <span className={clsx("size-2 rounded-xs", fill)} />
          {label}
        </li>
      ))}
    </ul>
  );
}
