import { ChartLine } from "lucide-react";
import { useMemo } from "react";
import { type Layout, yOf } from "../../chart/layout.ts";
import { Legend, useIsolation } from "../../chart/legend.tsx";
import { colourOf } from "../../chart/series.ts";
import { TimeChart } from "../../chart/time-chart.tsx";
import { formatQuantity } from "../../format/quantity.ts";
import type { Span } from "../../time/range.ts";
import { EmptyState } from "../../ui/empty-state.tsx";
import { COMPARISONS } from "./alarm.ts";
import { placeIn, StateStrip } from "./state-strip.tsx";
import type { StateSpan } from "./states.ts";
import type { Preview } from "./use-preview.ts";

const HEIGHTS = { alone: 280, several: 170 };

interface RuleChartsProps {
  preview: Preview;
  /** Null draws the series alone, for a rule that has no threshold yet. */
  states: StateSpan[] | null;
  onRange: (span: Span) => void;
}

/** A chart for each threshold of a rule, shaded where the alarm fires, with its states beneath. */
export function RuleCharts({ preview, ...props }: RuleChartsProps) {
  const { rules } = preview;
  // The first period may start before the range does.
  const span = useMemo(() => {
    const starts = preview.rules.flatMap(({ series }) => series.flatMap(({ points }) => points.at(0)?.[0] ?? []));
    return { ...preview.span, start: Math.min(preview.span.start, ...starts) };
  }, [preview]);
  return rules.map((rule, at) => (
    // biome-ignore lint/suspicious/noArrayIndexKey: the parts of a rule have only their places
    <RuleChart key={at} rule={rule} span={span} number={rules.length > 1 ? at + 1 : undefined} {...props} />
  ));
}

interface RuleChartProps extends Omit<RuleChartsProps, "preview"> {
  rule: Preview["rules"][number];
  span: Span;
  /** Among several. */
  number?: number;
}

function RuleChart({ rule, span, number, states, onRange }: RuleChartProps) {
  const series = useMemo(
    () => rule.series.map((one, at) => ({ ...one, name: one.name || "Value", colour: colourOf(at) })),
    [rule.series],
  );
  const isolation = useIsolation(series);
  const isNamed = rule.series.some(({ name }) => name !== "");
  const unit = series.at(0)?.unit ?? null;

  const marks = ({ plot, ...layout }: Layout) =>
    states && (
      <>
        <div className="pointer-events-none absolute" style={plot}>
          {states
            .filter(({ state }) => state === "alarm")
            .map((one) => (
              <div key={one.start} className="absolute inset-y-0 min-w-px bg-bad/10" style={placeIn(span, one)} />
            ))}
          <div
            className="absolute inset-x-0 border-bad border-t border-dashed"
            style={{ top: yOf({ plot, ...layout }, rule.threshold) }}
          >
            <span className="-translate-y-1/2 absolute left-1.5 rounded border border-bad/40 bg-surface px-1 font-medium text-bad text-xs">
              {COMPARISONS[rule.comparisonOperator]} {formatQuantity(rule.threshold, unit)}
            </span>
          </div>
        </div>
        <div className="absolute top-full" style={{ left: plot.left, width: plot.width }}>
          <StateStrip states={states} span={span} />
        </div>
      </>
    );

  return (
    <div>
      {number && <h3 className="px-4 pb-1 font-medium text-muted text-xs">Rule {number}</h3>}
      {series.some(({ points }) => points.length > 0) ? (
        <>
          <div className={isNamed ? "pb-5" : "pb-7"}>
            <TimeChart
              label={number ? `rule ${number}` : "the rule"}
              series={series.filter(({ name }) => isolation.isShown(name))}
              span={span}
              unit={unit}
              including={states ? rule.threshold : undefined}
              height={number ? HEIGHTS.several : HEIGHTS.alone}
              marks={marks}
              onZoom={onRange}
            />
          </div>
          {isNamed && <Legend entries={series} isolation={isolation} />}
          {rule.more > 0 && <p className="px-4 pb-3 text-muted text-xs">{rule.more} more series are not drawn.</p>}
        </>
      ) : (
        <>
          <div>
            <EmptyState icon={ChartLine} title="No values in this range">
              {rule.missing ?? "Try a longer one."}
            </EmptyState>
          </div>
          {states && (
            <div className="px-6 pb-3">
              <StateStrip states={states} span={span} withAxis />
            </div>
          )}
        </>
      )}
    </div>
  );
}
