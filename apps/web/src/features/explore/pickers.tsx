import { CHART_LIMITS } from "@orzo/core/query/chart-query";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { X } from "lucide-react";
import { useState } from "react";
import { describeError, trpc } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { toast } from "../../ui/toast.tsx";
import { useDebounced } from "../../ui/use-debounced.ts";
import { shortId } from "../metrics/metric.ts";
import { type AddressProps, ANY_TYPE, describeMetric } from "./address.ts";
import { SuggestBox } from "./suggest-box.tsx";
import type { Chart } from "./use-answer.ts";
import { useDraft } from "./use-draft.ts";

const KEEP = { placeholderData: keepPreviousData };

const statusOf = ({ error, isFetching }: { error: { message: string } | null; isFetching: boolean }) =>
  error ? describeError(error) : isFetching ? "Searching…" : "No metric matches.";

export function Chip({ label, onRemove }: { label: string; onRemove: () => void }) {
  return (
    <span className="flex h-8 max-w-full items-center rounded-md bg-wash pr-1 pl-2.5">
      <span className="truncate">{label}</span>
      <button
        type="button"
        aria-label={`Remove ${label}`}
        onClick={onRemove}
        className="ml-0.5 rounded p-1.5 text-muted hover:text-ink"
      >
        <X className="size-3" />
      </button>
    </span>
  );
}

interface MetricPickerProps {
  metrics: string[];
  /** The names of `metrics`. */
  picked: Chart["picked"];
  onChange: (metrics: string[]) => void;
}

export function MetricPicker({ metrics, picked, onChange }: MetricPickerProps) {
  const [text, setText] = useState("");
  const found = useQuery(trpc.explore.metrics.queryOptions({ search: useDebounced(text) }, KEEP));
  const known = [...picked, ...(found.data ?? [])];

  function toggle(id: string) {
    if (metrics.includes(id)) return onChange(metrics.filter((other) => other !== id));
    if (metrics.length < CHART_LIMITS.metrics) return onChange([...metrics, id]);
    toast(`You can pick ${CHART_LIMITS.metrics} metrics. For more, chart them by name.`, "bad");
  }

  return (
    <div className="flex flex-wrap gap-2">
      <SuggestBox
        label="Add a metric"
        placeholder="Search by metric or resource"
        text={text}
        onText={setText}
        suggestions={(found.data ?? []).map((metric) => ({
          value: metric.id,
          label: describeMetric(metric),
          note: metric.unit,
          chosen: metrics.includes(metric.id),
        }))}
        status={statusOf(found)}
        multiple
        onChoose={toggle}
      />
      {[...new Set(metrics)].map((id) => {
        const metric = known.find((one) => one.id === id);
        return <Chip key={id} label={metric ? describeMetric(metric) : shortId(id)} onRemove={() => toggle(id)} />;
      })}
    </div>
  );
}

export function NamePicker({ address: { name, type }, onChange }: AddressProps) {
  const [text, setText] = useDraft(name);
  const typed = text === name ? "" : text.trim();
  const search = useDebounced(typed);
  const found = useQuery(trpc.explore.names.queryOptions({ resourceType: type ?? ANY_TYPE, search }, KEEP));
  const words = typed.toLowerCase().split(/\s+/);
  const suggestions = (found.data ?? [])
    // The last search's names stay up while the next loads, and Enter must not choose one that no longer fits.
    .filter((one) => words.every((word) => one.name.toLowerCase().includes(word)))
    .sort((a, b) => Number(b.name === typed) - Number(a.name === typed))
    .map((one) => ({
      value: one.name,
      label: one.name,
      note: formatCount(one.count, "resource"),
      chosen: one.name === name,
    }));
  const pattern = /[*?[]/.test(typed) ? [{ value: typed, label: typed, note: "every name that fits" }] : [];
  return (
    <SuggestBox
      label="Metric name"
      placeholder="A metric's name, or a pattern: disk.*"
      text={text}
      onText={setText}
      suggestions={suggestions.length > 0 ? suggestions : pattern}
      status={statusOf(found)}
      onChoose={(name) => {
        setText(name);
        onChange({ name });
      }}
    />
  );
}
