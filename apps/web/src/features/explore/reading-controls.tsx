import { describeDuration, encodeDuration, parseDuration } from "../../time/duration.ts";
import { Select } from "../../ui/select.tsx";
import { describeRetention } from "../metrics/metric.ts";
import { type AddressProps, modeOf } from "./address.ts";
import type { Chart } from "./use-answer.ts";

const AUTOMATIC = "auto";

function Toggle({
  label,
  title,
  checked,
  onChange,
}: {
  label: string;
  title: string;
  checked: boolean;
  onChange: (checked: boolean) => void;
}) {
  return (
    <label title={title} className="flex h-8 cursor-pointer items-center gap-1.5 px-1.5 font-medium">
      <input
        type="checkbox"
        checked={checked}
        onChange={(event) => onChange(event.target.checked)}
        className="size-3.5 accent-accent"
      />
      {label}
    </label>
  );
}

/** Offers only what the chart's metrics keep. What the address names but they lack shows as automatic, as it is read. */
export function ReadingControls({ address, onChange, chart: { choices, requests } }: AddressProps & { chart: Chart }) {
  const isExpression = modeOf(address) === "expression";
  const granularity = choices.granularities.find((item) => item.granularity === address.granularity)?.granularity;
  const used = [...new Set(requests.map((request) => encodeDuration(request.granularity)))].join(", ");
  const allRates = address.rates && choices.counters === "all";
  return (
    <>
      <Select
        label="Granularity"
        value={granularity ? encodeDuration(granularity) : AUTOMATIC}
        options={[
          { value: AUTOMATIC, label: granularity ? "Auto" : `Auto (${used})` },
          ...choices.granularities.map((item) => ({
            value: encodeDuration(item.granularity),
            label: describeDuration(item.granularity),
            note: describeRetention(item),
          })),
        ]}
        onChange={(chosen) => onChange({ granularity: parseDuration(chosen) })}
      />
      {!isExpression && !allRates && (
        <Select
          label="Method"
          value={choices.methods.find((method) => method === address.method) ?? AUTOMATIC}
          options={[
            { value: AUTOMATIC, label: "Auto", note: "mean; sum for deltas" },
            ...choices.methods.map((method) => ({ value: method, label: method })),
          ]}
          onChange={(method) => onChange({ method: method === AUTOMATIC ? null : method })}
        />
      )}
      {!isExpression && choices.counters && (
        <Toggle
          label="Counters as rates"
          title="Draws each counter's growth per second"
          checked={address.rates}
          onChange={(rates) => onChange({ rates })}
        />
      )}
      {choices.band && (
        <Toggle
          label="Min–max band"
          title="Shades from the lowest to the highest value behind each line"
          checked={address.band}
          onChange={(band) => onChange({ band })}
        />
      )}
    </>
  );
}
