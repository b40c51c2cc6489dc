import type { ChartQuery } from "@orzo/core/query/chart-query";
import clsx from "clsx";
import { ChartLine } from "lucide-react";
import Link from "next/link";
import { parseAsInteger, useQueryState } from "nuqs";
import { SharedCrosshair } from "../../chart/crosshair.tsx";
import { TimeChart } from "../../chart/time-chart.tsx";
import { formatCount, formatQuantity } from "../../format/quantity.ts";
import { RowLink } from "../../table/row-link.tsx";
import { DAY } from "../../time/duration.ts";
import { inSeconds, type Range } from "../../time/range.ts";
import { RangePicker } from "../../time/range-picker.tsx";
import { useRange } from "../../time/use-range.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { alarmOnChart, CreateAlarmLink } from "../alarms/from-chart.tsx";
import { AnswerView } from "../explore/answer-view.tsx";
import { useAnswer } from "../explore/use-answer.ts";
import { metricPath } from "../metrics/metric.ts";
import { type Resource, resourceName } from "./resource.ts";

/** How many charts are drawn at first, and added at each request. */
const STEP = 16;

export function ResourceCharts({ resource }: { resource: Resource }) {
  const { id, metrics, endedAt } = resource;
  const [range, setRange] = useRange(
    endedAt === null ? { last: DAY } : inSeconds({ start: endedAt - DAY, stop: endedAt }),
  );
  const [limit, setLimit] = useQueryState("charts", parseAsInteger.withDefault(STEP));
  if (metrics.length === 0) {
    return (
      <Card>
        <EmptyState icon={ChartLine} title="No metrics yet">
          Each metric of this resource gets a chart here, once a pollster or a client has created it.
        </EmptyState>
      </Card>
    );
  }
  return (
    <div className="grid grid-cols-1 gap-4">
      <div className="flex flex-wrap items-center justify-between gap-2">
        <RangePicker range={range} onChange={setRange} />
        <Link href={`/metrics/?resource=${id}`} prefetch={false} className="link">
          {formatCount(metrics.length, "metric")}
        </Link>
      </div>
      <SharedCrosshair>
        <div className={clsx("grid grid-cols-1 gap-4", metrics.length > 2 && "lg:grid-cols-2")}>
          {metrics.slice(0, limit).map((metric) => (
            <Tile key={metric.id} resource={resource} metric={metric} range={range} onRange={setRange} />
          ))}
        </div>
      </SharedCrosshair>
      {metrics.length > limit && (
        <Button className="justify-self-center" onClick={() => setLimit(limit + STEP)}>
          Show {formatCount(Math.min(STEP, metrics.length - limit), "more chart")}
        </Button>
      )}
    </div>
  );
}

interface TileProps {
  resource: Resource;
  metric: Resource["metrics"][number];
  range: Range;
  onRange: (range: Range) => void;
}

function Tile({ resource, metric, range, onRange }: TileProps) {
  const query: ChartQuery = { by: "id", metrics: [metric.id], rates: true, band: false };
  const [ref, answer] = useAnswer(query, range);
  const chart = answer.data?.chart;
  const series = chart?.series.at(0);
  return (
    <Card
      title={
        <span className="block truncate">
          <RowLink quiet href={metricPath(metric.id, range)}>
            {metric.name}
          </RowLink>
          {chart?.choices.counters && <span className="font-normal text-muted"> as a rate</span>}
        </span>
      }
      aside={
        <div className="flex shrink-0 items-center gap-1 font-semibold tabular-nums">
          {series?.summary && <p>{formatQuantity(series.summary.last, series.unit)}</p>}
          {chart && (
            <CreateAlarmLink
              about={metric.name}
              href={alarmOnChart(query, chart, range, `${metric.name} of ${resourceName(resource)}`)}
            />
          )}
        </div>
      }
    >
      <div ref={ref} className="pb-2">
        <Loaded query={answer} what={metric.name} height="h-40">
          {(answer) => (
            <AnswerView query={query} answer={answer} label={metric.name} height={160} onRange={onRange}>
              {answer.chart && series && (
                <TimeChart
                  label={metric.name}
                  series={answer.chart.series}
                  span={answer.chart.span}
                  unit={series.unit}
                  height={160}
                  onZoom={onRange}
                />
              )}
            </AnswerView>
          )}
        </Loaded>
      </div>
    </Card>
  );
}
