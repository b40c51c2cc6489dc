import clsx from "clsx";
import { parseAsString, useQueryStates } from "nuqs";
import { formatCount, formatExact, formatQuantity } from "../../format/quantity.ts";
import { formatZonedTime } from "../../format/time.ts";
import { describeDuration, encodeDuration, HOUR, parseDuration } from "../../time/duration.ts";
import { RangePicker } from "../../time/range-picker.tsx";
import { useRange } from "../../time/use-range.ts";
import { useZone } from "../../time/use-zone.ts";
import { Card } from "../../ui/card.tsx";
import { Figures } from "../../ui/facts.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Select } from "../../ui/select.tsx";
import { alarmOnMetric, CreateAlarmLink } from "../alarms/from-chart.tsx";
import { resourceName } from "../resources/resource.ts";
import { ChartView } from "./chart-view.tsx";
import { type ChartSeries, describeRetention, type Metric, metricName } from "./metric.ts";
import { useChart } from "./use-chart.ts";

const AUTOMATIC = "auto";
const ADDRESS = { granularity: parseAsString.withDefault(AUTOMATIC), method: parseAsString };

/** At first the chart shows an hour, or this many of the finest buckets if that is longer. */
const FIRST_BUCKETS = 72;

export function MetricChart({ metric }: { metric: Metric }) {
  const { definition } = metric.policy;
  const granularities = definition.map(({ granularity }) => granularity);
  const [range, setRange] = useRange({
    last: Math.max(HOUR, Math.floor((FIRST_BUCKETS * Math.min(...granularities)) / HOUR) * HOUR),
  });
  const [address, setAddress] = useQueryStates(ADDRESS, { history: "push" });
  // What the address names but the metric lacks falls back to the default, which the controls then show.
  const granularity = granularities.find((granularity) => granularity === parseDuration(address.granularity));
  const method = metric.methods.find((method) => method === address.method) ?? metric.defaultMethod;
  const [ref, query] = useChart({ metricIds: [metric.id], range, granularity, method });
  const chosen = !granularity && !query.isPlaceholderData && query.data?.series[0].granularity;
  const resource = metric.resource && { id: metric.resource.id, name: resourceName(metric.resource) };
  const drawn = granularity ?? query.data?.series[0].granularity ?? Math.min(...granularities);

  return (
    <Card>
      <div className="flex flex-wrap gap-2 p-3">
        <RangePicker range={range} onChange={setRange} />
        <div className="flex flex-wrap gap-2 lg:ml-auto">
          <Select
            label="Granularity"
            value={granularity ? encodeDuration(granularity) : AUTOMATIC}
            options={[
              { value: AUTOMATIC, label: chosen ? `Auto (${encodeDuration(chosen)})` : "Auto" },
              ...definition.map((item) => ({
                value: encodeDuration(item.granularity),
                label: describeDuration(item.granularity),
                note: describeRetention(item),
              })),
            ]}
            onChange={(granularity) => setAddress({ granularity })}
          />
          <Select
            label="Method"
            value={method}
            options={metric.methods.map((method) => ({ value: method, label: method }))}
            onChange={(method) => setAddress({ method })}
          />
          <CreateAlarmLink href={alarmOnMetric({ ...metric, resource }, method, drawn, range)} />
        </div>
      </div>
      <div
        ref={ref}
        aria-busy={query.isPlaceholderData}
        className={clsx("transition-opacity", query.isPlaceholderData && "opacity-60 delay-200")}
      >
        <Loaded query={query} what="the chart" height="h-114">
          {(chart) => (
            <>
              <ChartView label={metricName(metric)} chart={chart} height={360} onRange={setRange} />
              <Summary series={chart.series[0]} />
            </>
          )}
        </Loaded>
      </div>
    </Card>
  );
}

function Summary({ series: { summary, unit, granularity, thinned, expiredBefore } }: { series: ChartSeries }) {
  const zone = useZone();
  if (!summary) return null;
  const figure = (label: string, value: number) => ({
    label,
    value: <span title={formatExact(value, unit) ?? undefined}>{formatQuantity(value, unit)}</span>,
  });
  return (
    <>
      <div className="flex justify-between gap-4 px-4 pt-1 pb-2.5 text-muted text-xs">
        <p>
          {formatCount(summary.buckets, "bucket")} of {describeDuration(granularity)}
          {thinned && ", drawn as each pixel's lowest and highest"}.
          {expiredBefore !== null && ` This granularity is not kept before ${formatZonedTime(expiredBefore, zone)}.`}
        </p>
        <p className="pointer-coarse:hidden shrink-0">Drag to zoom</p>
      </div>
      <Figures
        figures={[
          figure("Last", summary.last),
          figure("Lowest", summary.min),
          figure("Average", summary.mean),
          figure("Highest", summary.max),
        ]}
      />
    </>
  );
}
