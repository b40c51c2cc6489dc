"use client";

import type { UsageChoices, UsageReport } from "@orzo/core/query/usage/schemas";
import { useMutation, useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import { ChartColumnStacked, Download, LoaderCircle } from "lucide-react";
import { useQueryStates } from "nuqs";
import type { ReactNode } from "react";
import { api, describeError, fieldOf, LIVE, trpc } from "../../api/trpc.ts";
import { saveCsv } from "../../csv/csv.ts";
import { formatDate } from "../../format/time.ts";
import { now } from "../../time/duration.ts";
import { encodeRange, isLive, monthAround, type Range, spanOf } from "../../time/range.ts";
import { RangePicker } from "../../time/range-picker.tsx";
import { useRange } from "../../time/use-range.ts";
import { useZone } from "../../time/use-zone.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { Segmented } from "../../ui/segmented.tsx";
import { toast } from "../../ui/toast.tsx";
import { Chip } from "../explore/pickers.tsx";
import { useMay } from "../session/use-may.ts";
import { ADDRESS, type AddressProps, completed, lacksKind, requestOf } from "./address.ts";
import { spellValue } from "./report.ts";
import { ReportView } from "./report-view.tsx";
import { RequestCard } from "./request-card.tsx";
import { fieldLabel } from "./usage-table.tsx";

const REFRESH_MS = 5 * 60_000;

const Prompt = ({ title, children }: { title: string; children: ReactNode }) => (
  <Card className="h-96">
    <EmptyState icon={ChartColumnStacked} title={title}>
      {children}
    </EmptyState>
  </Card>
);

export function UsagePage() {
  const choices = useQuery(trpc.usage.choices.queryOptions());
  if (choices.data?.metrics.length) return <Usage choices={choices.data} />;
  return (
    <Page title="Usage">
      <Loaded query={choices} what="the metrics" height="h-96">
        {() => (
          <Prompt title="Nothing is metered yet">
            Once resources have metrics, this page says who used how much in any period.
          </Prompt>
        )}
      </Loaded>
    </Page>
  );
}

function Usage({ choices }: { choices: UsageChoices }) {
  const zone = useZone();
  const [given, setAddress] = useQueryStates(ADDRESS, { history: "push" });
  const [range, setRange] = useRange(monthAround(now(), zone));
  const address = completed(given, choices, useMay().spanProjects);
  const controls: AddressProps = {
    address,
    onChange: (change, options) => void setAddress({ after: [], ...change }, options),
  };
  const request = requestOf(address, choices, range, zone);
  const kindless = request.metrics.find(({ name, kind }) => !kind && lacksKind(name, choices));
  const isWhole = request.metrics.length > 0 && !kindless;

  const report = useQuery({
    queryKey: [...trpc.usage.pathKey(), request, range],
    queryFn: ({ signal }) => api.usage.report.query({ ...request, ...spanOf(range, now()) }, { signal }),
    enabled: isWhole,
    placeholderData: LIVE.placeholderData,
    refetchInterval: (isLive(range) || range.stop > now()) && REFRESH_MS,
    refetchOnWindowFocus: false,
  });
  const download = useMutation({
    async mutationFn({ start, stop }: UsageReport) {
      const name = `orzo-usage-${formatDate(start, zone)}-to-${formatDate(stop - 1000, zone)}`;
      saveCsv(name, await api.usage.csv.query({ ...request, start, stop }));
    },
    onError: (error) => toast(describeError(error), "bad"),
  });
  const shown = isWhole && !report.isPlaceholderData ? report.data : undefined;
  const refusal = report.error && fieldOf(report.error)?.startsWith("filter") ? report.error.message : undefined;

  return (
    <Page
      title="Usage"
      actions={
        <div className="flex min-w-0 flex-wrap items-center gap-2">
          <Months range={range} onChange={setRange} />
          <RangePicker range={range} onChange={setRange} />
          <Button
            disabled={!shown?.metrics.length}
            onClick={() => shown && !download.isPending && download.mutate(shown)}
          >
            {download.isPending ? <LoaderCircle className="motion-safe:animate-spin" /> : <Download />} CSV
          </Button>
        </div>
      }
    >
      <RequestCard {...controls} choices={choices} range={range} refusal={refusal} />
      <Within {...controls} timeFields={report.data?.timeFields} />
      {request.metrics.length === 0 && (
        <Prompt title="Add a metric">
          Gauges are added up over time, counters by their growth, and deltas as sums.
        </Prompt>
      )}
      {kindless && (
        <Prompt title={`Choose the kind of ${kindless.name}`}>
          Not all of these metrics have a kind, and that decides how their measures are added up.
        </Prompt>
      )}
      {isWhole && (
        <div
          aria-busy={report.isPlaceholderData}
          className={clsx(
            "grid grid-cols-1 gap-4 transition-opacity",
            report.isPlaceholderData && "opacity-60 delay-200",
          )}
        >
          <Loaded query={report} what="the report" height="h-96">
            {(report) => <ReportView report={report} onRange={setRange} {...controls} />}
          </Loaded>
        </div>
      )}
    </Page>
  );
}

function Months({ range, onChange }: { range: Range; onChange: (range: Range) => void }) {
  const zone = useZone();
  const months = { "Last month": monthAround(now(), zone, -1), "This month": monthAround(now(), zone) };
  const options = Object.entries(months).map(([label, span]) => ({ label, span, value: encodeRange(span) }));
  return (
    <div className="whitespace-nowrap">
      <Segmented
        label="Month"
        value={encodeRange(range)}
        options={options}
        onChange={(chosen) => onChange(options.find(({ value }) => value === chosen)?.span ?? range)}
      />
    </div>
  );
}

/** The groups that were drilled into. Leaving one groups by it again. */
function Within({ address: { within }, onChange, timeFields }: AddressProps & { timeFields?: string[] }) {
  const zone = useZone();
  const entries = Object.entries(within);
  if (entries.length === 0) return null;
  const leave = (field: string) =>
    onChange({ within: Object.fromEntries(entries.filter(([other]) => other !== field)), group: [field] });
  return (
    <div className="flex flex-wrap items-center gap-2 font-medium">
      <span className="font-normal text-muted">Within</span>
      {entries.map(([field, value]) => (
        <Chip
          key={field}
          label={`${fieldLabel(field)}: ${spellValue(field, value, zone, timeFields)}`}
          onRemove={() => leave(field)}
        />
      ))}
    </div>
  );
}
