import { useQuery } from "@tanstack/react-query";
import { Server } from "lucide-react";
import { LIVE, trpc } from "../../api/trpc.ts";
import { SharedCrosshair } from "../../chart/crosshair.tsx";
import { MINUTE } from "../../time/duration.ts";
import { RangePicker } from "../../time/range-picker.tsx";
import { useRange } from "../../time/use-range.ts";
import { ButtonLink } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { FiringCard } from "../alarms/firing-card.tsx";
import { DamageCard } from "./damage-card.tsx";
import { FlowCard } from "./flow-card.tsx";
import { HistoryCharts } from "./history-charts.tsx";
import { HostCharts } from "./host-charts.tsx";
import { Section } from "./section.tsx";
import { VerdictCard } from "./verdict-card.tsx";

/** Short, so that a first minute of measures is already a line. */
const FIRST_RANGE = { last: 10 * MINUTE };

/** For administrators: is it healthy? */
export function SiteOverview() {
  const [range, setRange] = useRange(FIRST_RANGE);
  const host = useQuery(trpc.metrics.ofThisHost.queryOptions(undefined, LIVE));
  const health = useQuery(trpc.health.current.queryOptions(undefined, LIVE));
  const damage = health.data?.store?.damage ?? [];

  return (
    <Page title="Overview" actions={<RangePicker range={range} onChange={setRange} />}>
      <Loaded query={health} what="the site's health">
        {(health) => <VerdictCard health={health} />}
      </Loaded>
      {damage.length > 0 && <DamageCard damage={damage} />}
      <FiringCard />
      <SharedCrosshair>
        <HistoryCharts range={range} onRange={setRange} />
        <Section title={host.data ? `This host, ${host.data.host}` : "This host"}>
          <Loaded query={host} what="this host's metrics" height="h-120">
            {(found) => (found ? <HostCharts metrics={found.metrics} range={range} onRange={setRange} /> : <NoHost />)}
          </Loaded>
        </Section>
      </SharedCrosshair>
      {health.data && (
        <Section title="What came in, went on and was refused">
          <FlowCard stages={health.data.stages} />
        </Section>
      )}
    </Page>
  );
}

function NoHost() {
  return (
    <Card>
      <EmptyState
        icon={Server}
        title="No measures of this host"
        action={<ButtonLink href="/metrics/">Browse the metrics</ButtonLink>}
      >
        Its CPU, memory and load show here within seconds of a start, unless <code>polling.enabled</code> is off.
      </EmptyState>
    </Card>
  );
}
