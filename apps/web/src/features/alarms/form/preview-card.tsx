import { previewSchema } from "@orzo/core/alarms/schemas";
import clsx from "clsx";
import { ChartLine, CircleAlert } from "lucide-react";
import { type Control, useWatch } from "react-hook-form";
import { codeOf, describeError, fieldOf, type Inputs } from "../../../api/trpc.ts";
import { SharedCrosshair } from "../../../chart/crosshair.tsx";
import { InputError } from "../../../form/input-error.ts";
import { formatCount } from "../../../format/quantity.ts";
import type { Range } from "../../../time/range.ts";
import { RangePicker } from "../../../time/range-picker.tsx";
import { Card } from "../../../ui/card.tsx";
import { EmptyState } from "../../../ui/empty-state.tsx";
import { Loaded } from "../../../ui/loaded.tsx";
import { useDebounced } from "../../../ui/use-debounced.ts";
import { RuleCharts } from "../rule-charts.tsx";
import { StateKey } from "../state-strip.tsx";
import { usePreview } from "../use-preview.ts";
import { conditionOf, type Draft } from "./draft.ts";

/** Undefined while the draft is not whole. Its series are worth seeing before it has a threshold, so 0 stands in. */
function requestOf(draft: Draft, range: Range, alarmId: string | undefined) {
  try {
    const rule = { ...draft.rule, threshold: draft.rule.threshold.trim() || "0" };
    const request = { ...conditionOf({ ...draft, rule }), range, alarmId };
    return previewSchema.safeParse(request).success ? (request as Inputs["alarms"]["preview"]) : undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

/** Follows the form as it is typed. */
export function useDraftPreview(control: Control<Draft>, range: Range, alarmId?: string) {
  const draft = useDebounced(useWatch({ control }) as Draft, 350);
  const { type, threshold } = draft.rule;
  const hasSeries = type !== "event" && type !== "combination";
  const request = hasSeries ? requestOf(draft, range, alarmId) : undefined;
  const query = usePreview(request);
  return { query, hasSeries, isWhole: request !== undefined, isSet: type === "composite" || threshold.trim() !== "" };
}

interface PreviewCardProps {
  preview: ReturnType<typeof useDraftPreview>;
  range: Range;
  onRange: (range: Range) => void;
}

export function PreviewCard({ preview, range, onRange }: PreviewCardProps) {
  return (
    <Card title="Preview" aside={preview.hasSeries && <RangePicker range={range} onChange={onRange} />}>
      <div className="grid min-h-88 grid-cols-1">
        <Outcome preview={preview} onRange={onRange} />
      </div>
    </Card>
  );
}

function Outcome({ preview: { query, hasSeries, isWhole, isSet }, onRange }: Omit<PreviewCardProps, "range">) {
  if (!isWhole) {
    return (
      <EmptyState icon={ChartLine} title={hasSeries ? "Nothing to preview yet" : "This type has no preview"}>
        {hasSeries
          ? "Fill in the rule to see it over past data, and when it would have fired."
          : "Only a rule with a threshold can be tried on past data."}
      </EmptyState>
    );
  }
  if (query.error && !query.data && codeOf(query.error)) {
    return (
      <EmptyState icon={CircleAlert} title="This rule can't be previewed">
        {describeError(query.error).replace(`${fieldOf(query.error)}: `, "")}
      </EmptyState>
    );
  }
  return (
    <div
      aria-busy={query.isPlaceholderData}
      className={clsx("transition-opacity", query.isPlaceholderData && "opacity-60 delay-200")}
    >
      <Loaded query={query} what="the preview" height="h-88">
        {(data) => (
          <SharedCrosshair>
            <div className="flex flex-wrap items-center justify-between gap-x-4 px-4 pb-3">
              <p role="status" className={isSet ? "font-medium" : "text-muted"}>
                {!isSet && "Type a threshold to see when it would have fired."}
                {isSet &&
                  (data.firings ? `Would have fired ${formatCount(data.firings, "time")}` : "Would not have fired")}
              </p>
              {isSet && <StateKey states={data.spans} />}
            </div>
            <RuleCharts preview={data} states={isSet ? data.spans : null} onRange={onRange} />
          </SharedCrosshair>
        )}
      </Loaded>
    </div>
  );
}
