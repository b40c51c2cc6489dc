import type { ChartQuery } from "@orzo/core/query/chart-query";
import dynamic from "next/dynamic";
import { describeError, fieldOf, positionOf } from "../../api/trpc.ts";
import { Card } from "../../ui/card.tsx";
import { Segmented } from "../../ui/segmented.tsx";
import { type AddressProps, ANY_TYPE, modeOf } from "./address.ts";
import { MetricPicker, NamePicker } from "./pickers.tsx";
import { ResourceControls } from "./resource-controls.tsx";
import type { Chart } from "./use-answer.ts";

const ExpressionEditor = dynamic(async () => (await import("./expression-editor.tsx")).ExpressionEditor, {
  ssr: false,
  loading: () => <div className="mb-5.5 h-8 rounded-md bg-wash" />,
});

const MODES = [
  { value: "id", label: "Pick metrics" },
  { value: "name", label: "By name" },
  { value: "expression", label: "Expression" },
] as const;

interface QueryCardProps extends AddressProps {
  chart: Chart | undefined;
  error: { message: string } | null;
  /** Asks again for what is in the address. */
  onRefresh: () => void;
}

export function QueryCard({ address, onChange, chart, error, onRefresh }: QueryCardProps) {
  const mode = modeOf(address);
  const position = positionOf(error);

  /** An expression starts as the one behind the chart in view, which is the way to learn the language. */
  function changeMode(by: ChartQuery["by"]) {
    if (by !== "expression") return onChange({ by });
    if (chart?.requests.length !== 1) return onChange({ by, type: address.type ?? (address.q ? null : ANY_TYPE) });
    onChange({ by, q: chart.requests[0].expression, type: mode === "id" ? null : (address.type ?? ANY_TYPE) });
  }

  return (
    <Card className="grid grid-cols-1 gap-3 p-3">
      <div className="whitespace-nowrap sm:w-80">
        <Segmented label="Query" value={mode} options={MODES} onChange={changeMode} />
      </div>
      {mode === "id" && (
        <MetricPicker
          metrics={address.metrics}
          picked={chart?.picked ?? []}
          onChange={(metrics) => onChange({ metrics })}
        />
      )}
      {mode === "name" && <NamePicker address={address} onChange={onChange} />}
      {mode === "expression" && (
        <ExpressionEditor
          expression={address.q}
          refusal={error && position ? { message: describeError(error), position } : undefined}
          resourceType={address.type}
          onRun={(q) => (q === address.q ? onRefresh() : onChange({ q, by: "expression" }))}
        />
      )}
      {mode !== "id" && (
        <ResourceControls
          address={address}
          onChange={onChange}
          refusal={error && fieldOf(error)?.startsWith("filter") ? describeError(error) : undefined}
        />
      )}
    </Card>
  );
}
