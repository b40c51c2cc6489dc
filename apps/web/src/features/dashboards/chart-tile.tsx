import clsx from "clsx";
import { ArrowDown, ArrowUp, BellPlus, Compass, Download, Pencil, Trash2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState } from "react";
import { describeError } from "../../api/trpc.ts";
import type { Range } from "../../time/range.ts";
import { Card } from "../../ui/card.tsx";
import { Confirm } from "../../ui/confirm.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Menu } from "../../ui/menu.tsx";
import { toast } from "../../ui/toast.tsx";
import { alarmOnChart } from "../alarms/from-chart.tsx";
import { explorePath } from "../explore/address.ts";
import { AnswerView, describeOmissions } from "../explore/answer-view.tsx";
import { downloadValues } from "../explore/download.ts";
import { useAnswer } from "../explore/use-answer.ts";
import { useMay } from "../session/use-may.ts";
import { changeDashboard, type Dashboard, type SavedChart } from "./dashboard.ts";

interface ChartTileProps {
  dashboard: Dashboard;
  chart: SavedChart;
  range: Range;
  onRange: (range: Range) => void;
}

export function ChartTile({ dashboard, chart, range, onRange }: ChartTileProps) {
  const { id: chartId, title, query } = chart;
  const router = useRouter();
  const may = useMay();
  const mayChange = may.write(dashboard.creator);
  const [removing, setRemoving] = useState(false);
  const [ref, answer] = useAnswer(query, range);
  const place = dashboard.charts.indexOf(chart);
  const drawn = answer.data?.chart;
  const omissions = drawn && describeOmissions(drawn, query);

  const move = (to: number) =>
    changeDashboard(dashboard.id, { action: "move", chartId, to }).catch((error) => toast(describeError(error), "bad"));
  const open = () =>
    router.push(explorePath(query, range, mayChange ? { dashboard: dashboard.id, chart: chartId } : {}));

  return (
    <Card
      title={<span className="wrap-anywhere">{title}</span>}
      aside={
        <Menu
          label={`Actions for ${title}`}
          items={[
            mayChange
              ? { label: "Edit in Explore", icon: Pencil, onSelect: open }
              : { label: "Open in Explore", icon: Compass, onSelect: open },
            may.create &&
              drawn && {
                label: "Create alarm",
                icon: BellPlus,
                onSelect: () => router.push(alarmOnChart(query, drawn, range, title)),
              },
            { label: "Download CSV", icon: Download, onSelect: () => downloadValues({ query, range }) },
            mayChange && place > 0 && { label: "Move earlier", icon: ArrowUp, onSelect: () => move(place - 1) },
            mayChange &&
              place < dashboard.charts.length - 1 && {
                label: "Move later",
                icon: ArrowDown,
                onSelect: () => move(place + 1),
              },
            mayChange && { label: "Remove", icon: Trash2, danger: true, onSelect: () => setRemoving(true) },
          ]}
        />
      }
    >
      <div
        ref={ref}
        aria-busy={answer.isPlaceholderData}
        className={clsx("transition-opacity", answer.isPlaceholderData && "opacity-60 delay-200")}
      >
        <Loaded query={answer} what="the chart" height="h-64">
          {(data) => <AnswerView label={title} query={query} answer={data} height={220} onRange={onRange} />}
        </Loaded>
        {omissions && <p className="px-4 pb-3 text-muted text-xs">{omissions}</p>}
      </div>
      {removing && (
        <Confirm
          title={`Remove ${title}?`}
          action="Remove chart"
          onConfirm={() => changeDashboard(dashboard.id, { action: "remove", chartId })}
          onClose={() => setRemoving(false)}
        >
          The chart leaves this dashboard. Its metrics and their measures stay.
        </Confirm>
      )}
    </Card>
  );
}
