import type { ChartQuery } from "@orzo/core/query/chart-query";
import { type ReactNode, useMemo } from "react";
import { Legend, useIsolation } from "../../chart/legend.tsx";
import { colourOf } from "../../chart/series.ts";
import { TimeChart } from "../../chart/time-chart.tsx";
import { formatQuantity } from "../../format/quantity.ts";
import type { Span } from "../../time/range.ts";
import { Notice } from "../../ui/notice.tsx";
import { NothingFound, NoValues } from "./no-values.tsx";
import type { Answer, Chart } from "./use-answer.ts";

const SHORTEST_PANEL = 130;
const STACKED_AXIS_WIDTH = 96;
const HEADINGS = ["Lowest", "Average", "Highest", "Last"];

interface Drawing {
  label: string;
  height: number;
  /** Gives the legend a line of figures for each series. */
  detailed?: boolean;
  onRange: (span: Span) => void;
}

interface AnswerViewProps extends Drawing {
  query: ChartQuery;
  answer: Answer;
  /** Takes the chart's place, if there are values. */
  children?: ReactNode;
}

/** Draws the server's answer, or says why there is nothing to draw. */
export function AnswerView({ query, answer: { chart, missing }, children, ...drawing }: AnswerViewProps) {
  const hasValues = chart !== null && chart.series.length > 0;
  return (
    <>
      {chart && chart.damagedObjects.length > 0 && (
        <Notice tone="bad" className="mx-4 mb-3">
          Measures may be missing, since these stored objects are damaged: {chart.damagedObjects.join(", ")}
        </Notice>
      )}
      {hasValues ? (
        children || <Panels chart={chart} {...drawing} />
      ) : (
        <div className="grid" style={{ minHeight: drawing.height }}>
          {chart ? (
            <NoValues chart={chart} onRange={drawing.onRange} />
          ) : (
            <NothingFound query={query} missing={missing} />
          )}
        </div>
      )}
    </>
  );
}

/** A chart for each unit, since bytes and percentages share no axis. */
function Panels({ chart, label, height, detailed, onRange }: Drawing & { chart: Chart }) {
  const series = useMemo(() => chart.series.map((one, at) => ({ ...one, colour: colourOf(at) })), [chart.series]);
  const isolation = useIsolation(series);
  const { isolated } = isolation;
  const panels = useMemo(() => {
    const shown = series.filter(({ name }) => isolated.length === 0 || isolated.includes(name));
    const units = [...new Set(shown.map(({ unit }) => unit))];
    return units.map((unit) => ({ unit, series: shown.filter((one) => one.unit === unit) }));
  }, [series, isolated]);
  const entries = series.map(({ name, colour, unit, summary }) => ({
    name,
    colour,
    figures: summary
      ? [summary.min, summary.mean, summary.max, summary.last].map((value) => formatQuantity(value, unit))
      : [],
  }));
  return (
    <>
      {panels.map(({ unit, series }) => (
        <TimeChart
          key={unit}
          label={panels.length > 1 ? `${label} (${unit ?? "no unit"})` : label}
          series={series}
          span={chart.span}
          unit={unit}
          axisWidth={panels.length > 1 ? STACKED_AXIS_WIDTH : undefined}
          height={Math.max(SHORTEST_PANEL, Math.floor(height / panels.length))}
          onZoom={onRange}
        />
      ))}
      <Legend entries={entries} isolation={isolation} headings={detailed ? HEADINGS : undefined} />
    </>
  );
}

/** What the chart leaves out, in words; empty if nothing. */
export function describeOmissions({ series, counts, picked }: Chart, query: ChartQuery): string {
  const gone = query.by === "id" ? new Set(query.metrics).size - picked.length : 0;
  return [
    counts.withValues > series.length &&
      `Showing the ${series.length} with the highest averages, of ${counts.withValues.toLocaleString("en")}.`,
    series.length > 0 &&
      counts.without > 0 &&
      `${counts.without.toLocaleString("en")} more without values in this range.`,
    gone > 0 && `${gone} of the metrics no longer ${gone === 1 ? "exists" : "exist"}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
