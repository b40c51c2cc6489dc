import clsx from "clsx";
import Link from "next/link";
import { useMemo } from "react";
import { colourOf } from "../../chart/series.ts";
import { Swatch } from "../../chart/swatch.tsx";
import { formatQuantity } from "../../format/quantity.ts";
import type { Range } from "../../time/range.ts";
import { Card } from "../../ui/card.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { alarmOnMetric, CreateAlarmLink } from "../alarms/from-chart.tsx";
import { ChartView } from "../metrics/chart-view.tsx";
import { metricPath } from "../metrics/metric.ts";
import { useChart } from "../metrics/use-chart.ts";

interface Panel {
  title: string;
  /** Each line's label, by its metric's name. The first gives the panel's figure. */
  lines: Record<string, string>;
  wide?: boolean;
}

const PANELS: Panel[] = [
  { title: "CPU", lines: { "host.cpu.util": "Busy" }, wide: true },
  { title: "Memory", lines: { "host.memory.used": "Used" } },
  { title: "Load", lines: { "host.load.1min": "1 min", "host.load.5min": "5 min", "host.load.15min": "15 min" } },
  { title: "TCP connections", lines: { "host.tcp.established": "Established" } },
];

interface HostChartsProps {
  metrics: { id: string; name: string | null }[];
  range: Range;
  onRange: (range: Range) => void;
}

export function HostCharts(props: HostChartsProps) {
  const measured = PANELS.filter(({ lines }) => props.metrics.some(({ name }) => name && Object.hasOwn(lines, name)));
  return (
    <div className="grid gap-4 lg:grid-cols-3">
      {measured.map((panel) => (
        <HostChart key={panel.title} panel={panel} {...props} />
      ))}
    </div>
  );
}

function HostChart({ panel, metrics, range, onRange }: HostChartsProps & { panel: Panel }) {
  const names = useMemo(() => {
    const withIds = Object.entries(panel.lines).flatMap(([name, label]) => {
      const metric = metrics.find((metric) => metric.name === name);
      return metric ? [[metric.id, label] as const] : [];
    });
    return new Map(withIds);
  }, [panel, metrics]);
  const [ref, query] = useChart({ metricIds: [...names.keys()], range });
  const first = query.data?.series[0];
  const watched = metrics.find(({ id }) => id === first?.metricId);

  return (
    <Card
      title={panel.title}
      aside={
        first?.summary && (
          <div className="flex min-w-0 items-center gap-2">
            <p className="truncate font-semibold text-base tabular-nums leading-5">
              {formatQuantity(first.summary.last, first.unit)}
            </p>
            {watched && (
              <CreateAlarmLink
                href={alarmOnMetric({ ...watched, resource: null }, "mean", first.granularity, range)}
                about={panel.title}
              />
            )}
          </div>
        )
      }
      className={clsx(panel.wide && "lg:col-span-3")}
    >
      <div ref={ref}>
        <Loaded query={query} what={panel.title} height={panel.wide ? "h-56" : "h-36"}>
          {(chart) => (
            <ChartView
              label={panel.title}
              chart={chart}
              names={names}
              height={panel.wide ? 224 : 144}
              onRange={onRange}
            />
          )}
        </Loaded>
      </div>
      <div className="flex flex-wrap gap-x-4 px-4 pt-0.5 pb-3 text-xs">
        {[...names].map(([id, label], index) => (
          <Link
            key={id}
            href={metricPath(id, range)}
            prefetch={false}
            title="Open this metric"
            className="flex items-center gap-1.5 rounded-xs text-muted hover:text-ink hover:underline"
          >
            <Swatch colour={colourOf(index)} />
            {label}
          </Link>
        ))}
      </div>
    </Card>
  );
}
