"use client";

import { useQuery } from "@tanstack/react-query";
import { Server } from "lucide-react";
import { LIVE, trpc } from "../../api/trpc.ts";
import { MINUTE } from "../../time/duration.ts";
import { RangePicker } from "../../time/range-picker.tsx";
import { useRange } from "../../time/use-range.ts";
import { ButtonLink } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { useCaller } from "../session/signed-in.tsx";
import { FlowCard } from "./flow-card.tsx";
import { HostCharts } from "./host-charts.tsx";
import { StoreCard } from "./store-card.tsx";

/** Short, so that a first minute of measures is already a line. */
const FIRST_RANGE = { last: 5 * MINUTE };

export function OverviewPage() {
  const isAdmin = useCaller().roles.includes("admin");
  const [range, setRange] = useRange(FIRST_RANGE);
  const host = useQuery(trpc.metrics.ofThisHost.queryOptions(undefined, LIVE));
  const health = useQuery(trpc.health.current.queryOptions(undefined, { ...LIVE, enabled: isAdmin }));

  return (
    <Page
      title="Overview"
      subtitle={host.data && `This host, ${host.data.host}`}
      actions={host.data && <RangePicker range={range} onChange={setRange} />}
    >
      <Loaded query={host} what="this host's metrics" height="h-120">
        {(found) =>
          found ? (
            <HostCharts metrics={found.metrics} range={range} onRange={setRange} />
          ) : (
            <Card>
              <EmptyState
                icon={Server}
                title="No measures of this host"
                action={<ButtonLink href="/metrics/">Browse the metrics</ButtonLink>}
              >
                {isAdmin ? (
                  <>
                    Its CPU, memory and load show here within seconds of a start, unless <code>polling.enabled</code> is
                    off.
                  </>
                ) : (
                  "They are for administrators. Your project's measures are with its metrics."
                )}
              </EmptyState>
            </Card>
          )
        }
      </Loaded>
      {isAdmin && (
        <Loaded query={health} what="the store's health">
          {({ store, stages }) => (
            <>
              <StoreCard store={store} />
              <FlowCard stages={stages} />
            </>
          )}
        </Loaded>
      )}
    </Page>
  );
}
