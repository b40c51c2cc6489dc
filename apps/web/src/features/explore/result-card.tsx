import type { ChartQuery } from "@orzo/core/query/chart-query";
import { useMutation } from "@tanstack/react-query";
import clsx from "clsx";
import { ChartLine, CircleAlert, Download, LoaderCircle, Terminal } from "lucide-react";
import { useState } from "react";
import { codeOf } from "../../api/trpc.ts";
import { SharedCrosshair } from "../../chart/crosshair.tsx";
import { formatQuantity } from "../../format/quantity.ts";
import type { Range } from "../../time/range.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Segmented } from "../../ui/segmented.tsx";
import { type AddressProps, modeOf } from "./address.ts";
import { AnswerView, describeOmissions } from "./answer-view.tsx";
import { CurlDialog } from "./curl-dialog.tsx";
import { downloadValues } from "./download.ts";
import { ReadingControls } from "./reading-controls.tsx";
import { CAPS, refreshInterval, type useAnswer } from "./use-answer.ts";
import { ValuesTable } from "./values-table.tsx";

const HEIGHT = 380;

const VIEWS = [
  { value: "chart", label: "Chart" },
  { value: "table", label: "Table" },
] as const;

const FIRST_STEP = {
  id: "Search above and pick one or more metrics. Those with different units get a chart each.",
  name: "Choose a metric's name to see it on every resource that has it, then group them by project or any attribute.",
  expression: "Write an expression above and press Enter. An opening bracket lists the operators.",
};

interface ResultCardProps extends AddressProps {
  query: ChartQuery | undefined;
  /** Why the address is no query. */
  fault: string | undefined;
  answer: ReturnType<typeof useAnswer>[1];
  range: Range;
  onRange: (range: Range) => void;
}

export function ResultCard({ query, fault, ...props }: ResultCardProps) {
  if (query) return <Result query={query} {...props} />;
  return (
    <Card className="h-96">
      {fault ? (
        <EmptyState icon={CircleAlert} title="This query can't be run">
          Correct the {fault}
        </EmptyState>
      ) : (
        <EmptyState icon={ChartLine} title="Nothing to chart yet">
          {FIRST_STEP[modeOf(props.address)]}
        </EmptyState>
      )}
    </Card>
  );
}

function Result({
  address,
  onChange,
  query,
  answer,
  range,
  onRange,
}: Omit<ResultCardProps, "fault"> & { query: ChartQuery }) {
  const [showsCurl, setShowsCurl] = useState(false);
  const download = useMutation({ mutationFn: () => downloadValues({ query, range }) });
  const { data, isPlaceholderData } = answer;
  const chart = data?.chart;
  const limit = address.more ? CAPS.lifted : CAPS.usual;
  const total = chart?.counts.withValues ?? 0;
  return (
    <Card>
      {chart && (
        <>
          <div className="flex flex-wrap items-center gap-2 p-3">
            <ReadingControls address={address} onChange={onChange} chart={chart} />
            <div className="flex items-center gap-2 lg:ml-auto">
              <Segmented label="View" value={address.view} options={VIEWS} onChange={(view) => onChange({ view })} />
              <Button disabled={total === 0} onClick={() => download.isPending || download.mutate()}>
                {download.isPending ? <LoaderCircle className="motion-safe:animate-spin" /> : <Download />} CSV
              </Button>
              <Button disabled={isPlaceholderData} onClick={() => setShowsCurl(true)}>
                <Terminal /> curl
              </Button>
            </div>
          </div>
          <div className="flex justify-between gap-4 px-4 pb-2 text-muted text-xs">
            <p>
              {total.toLocaleString("en")} series in {formatQuantity(data.took, "µs")}
              {address.view === "chart" &&
                chart.series.some(({ thinned }) => thinned) &&
                ", drawn as each pixel's lowest and highest"}
              . {!isPlaceholderData && describeOmissions(chart, query)}{" "}
              {total > CAPS.usual && (
                <button type="button" className="link" onClick={() => onChange({ more: !address.more })}>
                  {address.more ? `Show ${CAPS.usual}` : total > CAPS.lifted ? `Show ${CAPS.lifted}` : "Show all"}
                </button>
              )}
            </p>
            {address.view === "chart" && total > 0 && <p className="pointer-coarse:hidden shrink-0">Drag to zoom</p>}
          </div>
          {showsCurl && <CurlDialog query={query} chart={chart} onClose={() => setShowsCurl(false)} />}
        </>
      )}
      {!data && address.granularity !== null && codeOf(answer.error) === "PAYLOAD_TOO_LARGE" && (
        <Button className="m-3" onClick={() => onChange({ granularity: null })}>
          Choose the granularity automatically
        </Button>
      )}
      <div
        aria-busy={isPlaceholderData}
        className={clsx("transition-opacity", isPlaceholderData && "opacity-60 delay-200")}
      >
        <Loaded query={answer} what="the chart" height="h-114">
          {(data) => (
            <SharedCrosshair>
              <AnswerView label="the query" query={query} answer={data} height={HEIGHT} detailed onRange={onRange}>
                {address.view === "table" && (
                  <ValuesTable
                    request={{ query, range, limit, page: Math.max(0, address.page - 1) }}
                    refetchInterval={refreshInterval(range, data)}
                    onPage={(page) => onChange({ page: page + 1 })}
                  />
                )}
              </AnswerView>
            </SharedCrosshair>
          )}
        </Loaded>
      </div>
    </Card>
  );
}
