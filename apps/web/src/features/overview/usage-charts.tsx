import type { ChartQuery } from "@orzo/core/query/chart-query";
import { useQuery } from "@tanstack/react-query";
import { LIVE, trpc } from "../../api/trpc.ts";
import { SharedCrosshair } from "../../chart/crosshair.tsx";
import { isLive, type Range, type Span } from "../../time/range.ts";
import { Card } from "../../ui/card.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Notice } from "../../ui/notice.tsx";
import { alarmOnChart, CreateAlarmLink } from "../alarms/from-chart.tsx";
import { useCaller } from "../session/signed-in.tsx";
import { PanelCard } from "./panel-card.tsx";

/** Titles, by the names of Ceilometer's meters. */
const METERS = {
  vcpus: "vCPUs",
  "memory.usage": "Memory in use",
  "network.outgoing.bytes": "Network traffic sent",
  "volume.size": "Volumes",
};

const COLUMNS = 600;
const REFRESH_MS = 60_000;

interface UsageProps {
  range: Range;
  onRange: (span: Span) => void;
}

/** Totals over the resources that the caller may read. A meter that none of them has is left out. */
export function UsageCharts(props: UsageProps) {
  return (
    <SharedCrosshair>
      <div className="grid gap-4 empty:hidden lg:grid-cols-2">
        {Object.entries(METERS).map(([name, title]) => (
          <UsageChart key={name} name={name} title={title} {...props} />
        ))}
      </div>
    </SharedCrosshair>
  );
}

function UsageChart({ name, title, range, onRange }: UsageProps & { name: string; title: string }) {
  const { listsEverything, creator } = useCaller();
  // Where searches find everyone's resources, one that the caller may not read would refuse the whole chart.
  const quote = creator.includes('"') ? "'" : '"';
  const filter = listsEverything ? `creator = ${quote}${creator}${quote}` : "";
  const asked: ChartQuery = {
    by: "name",
    name,
    resources: { type: "generic", filter, groupBy: [] },
    combine: "sum",
    rates: true,
    band: false,
  };
  const query = useQuery(
    trpc.explore.chart.queryOptions(
      { query: asked, range, columns: COLUMNS },
      { ...LIVE, refetchInterval: isLive(range) && REFRESH_MS },
    ),
  );
  if (query.error || !query.data) {
    return (
      <Card title={title}>
        <Loaded query={query} what={title} height="h-48">
          {() => null}
        </Loaded>
      </Card>
    );
  }
  const { chart } = query.data;
  if (!chart) return null;
  const total = chart.series.at(0);
  const lines = total ? [{ name: `Total of ${name}`, points: total.points }] : [];
  return (
    <div className="grid min-w-0 gap-2">
      <PanelCard
        panel={{ title, unit: total?.unit ?? null, lines, figure: total?.summary?.last }}
        span={chart.span}
        height={164}
        action={<CreateAlarmLink href={alarmOnChart(asked, chart, range, title)} about={title} />}
        onRange={onRange}
      />
      {chart.damagedObjects.length > 0 && <Notice tone="bad">Some of these measures are damaged, and left out.</Notice>}
    </div>
  );
}
