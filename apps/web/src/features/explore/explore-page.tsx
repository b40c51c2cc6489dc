"use client";

import { useQueryStates } from "nuqs";
import { RangePicker } from "../../time/range-picker.tsx";
import { useRange } from "../../time/use-range.ts";
import { Page } from "../../ui/page.tsx";
import { alarmOnChart, CreateAlarmLink } from "../alarms/from-chart.tsx";
import { SaveChart, useSavedChart } from "../dashboards/save-chart.tsx";
import { ADDRESS, type Address, DEFAULT_RANGE, queryOf } from "./address.ts";
import { QueryCard } from "./query-card.tsx";
import { ResultCard } from "./result-card.tsx";
import { CAPS, useAnswer } from "./use-answer.ts";

export function ExplorePage() {
  const [address, setAddress] = useQueryStates(ADDRESS, { history: "push" });
  const [range, setRange] = useRange(DEFAULT_RANGE);
  const { query, fault } = queryOf(address);
  const [ref, answer] = useAnswer(query, range, address.more ? CAPS.lifted : CAPS.usual);
  const saved = useSavedChart(address, range);
  const chart = answer.data?.chart ?? undefined;
  const controls = { address, onChange: (change: Partial<Address>) => void setAddress({ page: 1, ...change }) };
  return (
    <Page
      title={saved.chart?.title ?? "Explore"}
      parent={saved.link}
      actions={
        <div className="flex min-w-0 flex-wrap gap-2">
          {query && chart && <CreateAlarmLink href={alarmOnChart(query, chart, range)} />}
          <RangePicker range={range} onChange={setRange} />
          <SaveChart query={query} chart={chart} range={range} saved={saved} />
        </div>
      }
    >
      <QueryCard {...controls} chart={chart} error={answer.error} onRefresh={() => query && answer.refetch()} />
      <div ref={ref}>
        <ResultCard {...controls} query={query} fault={fault} answer={answer} range={range} onRange={setRange} />
      </div>
    </Page>
  );
}
