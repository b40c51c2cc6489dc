import { thresholdsOf } from "@orzo/core/alarms/schemas";
import { useQuery } from "@tanstack/react-query";
import { api, type Inputs, LIVE, type Outputs, trpc } from "../../api/trpc.ts";
import { SharedCrosshair } from "../../chart/crosshair.tsx";
import { formatCount } from "../../format/quantity.ts";
import { now } from "../../time/duration.ts";
import { type Range, spanOf } from "../../time/range.ts";
import { RangePicker } from "../../time/range-picker.tsx";
import { useRange } from "../../time/use-range.ts";
import { Card } from "../../ui/card.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { type Alarm, rangeFor } from "./alarm.ts";
import { RuleCharts } from "./rule-charts.tsx";
import { StateKey, StateStrip } from "./state-strip.tsx";
import { spansOf } from "./states.ts";
import { usePreview } from "./use-preview.ts";

const MOST_PAGES = 10;

/** Back to the last change before the range, as far as `MOST_PAGES` reach. */
async function readHistory(alarmId: string, range: Range) {
  const { start } = spanOf(range, now());
  const rows: Outputs["alarms"]["history"]["rows"] = [];
  let marker: string | undefined;
  for (let page = 0; page < MOST_PAGES; page++) {
    const { rows: more, next } = await api.alarms.history.query({ alarmId, marker });
    rows.push(...more);
    if (!next || more.some(({ changedAt, detail }) => changedAt <= start && detail.state)) return { rows, whole: true };
    marker = next;
  }
  return { rows, whole: false };
}

/** The states that an alarm really had, over the series of its rule as it is now. */
export function TimelineCard({ alarm }: { alarm: Alarm }) {
  const { id: alarmId, type, rule, stateChangedAt, changedAt } = alarm;
  const [range, setRange] = useRange(rangeFor(alarm));
  const hasSeries = thresholdsOf(alarm).length > 0;
  const preview = usePreview(hasSeries ? ({ type, rule, alarmId, range } as Inputs["alarms"]["preview"]) : undefined);
  const history = useQuery({
    queryKey: [...trpc.alarms.pathKey(), { alarmId, range, stateChangedAt, changedAt }],
    queryFn: () => readHistory(alarmId, range),
    placeholderData: LIVE.placeholderData,
  });
  const span = (hasSeries && preview.data?.span) || spanOf(range, now());
  const states = spansOf(history.data?.rows ?? [], { start: span.start, stop: Math.min(span.stop, now()) });
  const firings = states.filter(({ state }) => state === "alarm").length;
  return (
    <Card>
      <div className="flex flex-wrap items-center gap-x-4 gap-y-2 p-3 pr-4">
        <RangePicker range={range} onChange={setRange} />
        <p className="mr-auto text-muted">
          {history.data && (firings > 0 ? `Fired ${formatCount(firings, "time")}` : "Did not fire")}
          {history.data?.whole === false && `, in its last ${history.data.rows.length} changes`}
        </p>
        <StateKey states={states} />
      </div>
      <Loaded query={history} what="the alarm's states" height="h-12">
        {() =>
          (!hasSeries || (preview.error && !preview.data)) && (
            <div className="px-6 pt-2 pb-4">
              <StateStrip states={states} span={span} withAxis />
            </div>
          )
        }
      </Loaded>
      {hasSeries && (
        <Loaded query={preview} what="the chart" height="h-80">
          {(preview) => (
            <SharedCrosshair>
              <RuleCharts preview={preview} states={states} onRange={setRange} />
            </SharedCrosshair>
          )}
        </Loaded>
      )}
    </Card>
  );
}
