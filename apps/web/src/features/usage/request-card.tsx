import { SPLITS, USAGE_LIMITS, type UsageChoices } from "@orzo/core/query/usage/schemas";
import { Plus } from "lucide-react";
import { useState } from "react";
import { FilterBox } from "../../table/filter-box.tsx";
import type { Range } from "../../time/range.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Menu } from "../../ui/menu.tsx";
import { Select } from "../../ui/select.tsx";
import { toast } from "../../ui/toast.tsx";
import { ANY_TYPE } from "../explore/address.ts";
import { Chip } from "../explore/pickers.tsx";
import { SuggestBox } from "../explore/suggest-box.tsx";
import { ADDRESS, type AddressProps, automaticSplit, lacksKind } from "./address.ts";

const MOST_SUGGESTED = 50;

const KINDS = [
  { value: "gauge", label: "Gauge", note: "value × time" },
  { value: "cumulative", label: "Cumulative", note: "its growth" },
  { value: "delta", label: "Delta", note: "its sum" },
] as const;

interface RequestProps extends AddressProps {
  choices: UsageChoices;
}

function MetricChoice({ address: { metrics, kinds, type }, onChange, choices }: RequestProps) {
  const [text, setText] = useState("");
  const wanted = text.trim().toLowerCase();
  const found = choices.metrics.filter(
    ({ name, resourceType }) => name.toLowerCase().includes(wanted) && [ANY_TYPE, resourceType].includes(type),
  );
  const byName = new Map(found.toReversed().map((metric) => [metric.name, metric]));

  function toggle(name: string) {
    if (metrics.includes(name)) return onChange({ metrics: metrics.filter((other) => other !== name) });
    if (metrics.length < USAGE_LIMITS.metrics) return onChange({ metrics: [...metrics, name] });
    toast(`A report has at most ${USAGE_LIMITS.metrics} metrics.`, "bad");
  }

  return (
    <div className="flex flex-wrap gap-2">
      <SuggestBox
        label="Add a metric"
        placeholder="Add a metric"
        text={text}
        onText={setText}
        suggestions={[...byName.values()]
          .reverse()
          .slice(0, MOST_SUGGESTED)
          .map(({ name, kind, unit }) => ({
            value: name,
            label: name,
            note: [kind, unit].filter(Boolean).join(", "),
            chosen: metrics.includes(name),
          }))}
        status="No resource has such a metric."
        multiple
        onChoose={toggle}
      />
      {[...new Set(metrics)].map((name) => (
        <Chip key={name} label={name} onRemove={() => toggle(name)} />
      ))}
      {metrics
        .filter((name) => lacksKind(name, choices))
        .map((name) => (
          <Select
            key={name}
            label={`Kind of ${name}`}
            value={kinds[name] ?? ""}
            options={[...KINDS]}
            onChange={(kind) => onChange({ kinds: { ...kinds, [name]: kind as (typeof KINDS)[number]["value"] } })}
          />
        ))}
    </div>
  );
}

/** `refusal` is the server's, of the filter. */
export function RequestCard({ range, refusal, ...props }: RequestProps & { range: Range; refusal?: string }) {
  const { address, onChange, choices } = props;
  const { type, filter, group, within, split } = address;
  const fieldsOf = (type: string) => choices.resourceTypes.find(({ name }) => name === type)?.groupBy ?? [];
  const types = new Set([ANY_TYPE, ...choices.metrics.map(({ resourceType }) => resourceType).sort(), type]);
  const offered = group.length < USAGE_LIMITS.groupFields ? fieldsOf(type).filter((it) => !group.includes(it)) : [];

  /** What the new type lacks is dropped. */
  function changeType(type: string) {
    const has = (field: string) => fieldsOf(type).includes(field);
    const kept = Object.fromEntries(Object.entries(within).filter(([field]) => has(field)));
    onChange({ type, group: group.filter(has), within: kept });
  }

  return (
    <Card className="grid grid-cols-1 gap-2 p-3">
      <MetricChoice {...props} />
      <div className="flex flex-wrap items-start gap-2">
        <Select
          label="Resources"
          value={type}
          options={Array.from(types, (name) => ({ value: name, label: name === ANY_TYPE ? "Any type" : name }))}
          onChange={changeType}
        />
        <FilterBox
          label="Filter"
          placeholder={'Filter, such as project_id = "web"'}
          example={'project_id = "web"'}
          fields={fieldsOf(type)}
          advice="A resource counts for the time in which it matched."
          value={filter}
          refusal={refusal}
          onChange={(filter) => onChange({ filter })}
        />
        <Menu
          label="Group by"
          trigger={
            <Button>
              <Plus className="text-muted" /> Group by
            </Button>
          }
          items={offered.map((field) => ({ label: field, onSelect: () => onChange({ group: [...group, field] }) }))}
        />
        {group.map((field) => (
          <Chip key={field} label={field} onRemove={() => onChange({ group: group.filter((it) => it !== field) })} />
        ))}
        <Select
          label="Split"
          value={split}
          options={[
            { value: "auto", label: `Auto (${automaticSplit(range)})` },
            ...SPLITS.map((value) => ({ value, label: `By ${value}` })),
            { value: "none", label: "None", note: "totals only" },
          ]}
          onChange={(chosen) => onChange({ split: ADDRESS.split.parse(chosen) ?? "auto" })}
        />
      </div>
    </Card>
  );
}
