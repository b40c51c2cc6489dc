import { useQuery } from "@tanstack/react-query";
import { History as HistoryIcon } from "lucide-react";
import { useMemo } from "react";
import { LIVE, trpc } from "../../api/trpc.ts";
import { isLive, type Range, type Span } from "../../time/range.ts";
import { Card } from "../../ui/card.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { PanelCard } from "./panel-card.tsx";
import { type History, panelsOf, refusalsPanelOf } from "./panels.ts";
import { Section } from "./section.tsx";

/** About a panel's width on the widest screen. */
const COLUMNS = 500;

interface HistoryProps {
  range: Range;
  onRange: (span: Span) => void;
}

/** Orzo's own metrics. */
export function HistoryCharts({ range, onRange }: HistoryProps) {
  const refetchInterval = isLive(range) && 2 * LIVE.refetchInterval;
  const query = useQuery(trpc.health.history.queryOptions({ range, columns: COLUMNS }, { ...LIVE, refetchInterval }));
  return (
    <Section title="The store, over all nodes">
      <Loaded query={query} what="the store's history" height="h-12">
        {(history) => <Panels history={history} onRange={onRange} />}
      </Loaded>
    </Section>
  );
}

function Panels({ history, onRange }: { history: History } & Pick<HistoryProps, "onRange">) {
  const [panels, refusals] = useMemo(() => [panelsOf(history), refusalsPanelOf(history)] as const, [history]);
  if (history.series.length === 0) {
    return (
      <Card>
        <p role="status" className="flex gap-2 px-4 py-3 text-muted">
          <HistoryIcon className="mt-0.75 size-3.5 shrink-0" />
          {history.recorded
            ? "No node recorded anything in this range. The history goes back 35 days."
            : "Rates, backlog and storage are charted here once a node has run for a minute."}
        </p>
      </Card>
    );
  }
  return (
    <div className="grid gap-4 lg:grid-cols-3">
      {panels.map((panel) => (
        <PanelCard key={panel.title} panel={panel} span={history.span} onRange={onRange} />
      ))}
      {refusals && <PanelCard panel={refusals} span={history.span} onRange={onRange} className="lg:col-span-3" />}
    </div>
  );
}
