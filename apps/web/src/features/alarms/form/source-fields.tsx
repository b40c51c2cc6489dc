// Fields that choose what a rule watches.
import { TERM_TYPES } from "@orzo/core/alarms/schemas";
import { keepPreviousData, useQueries, useQuery } from "@tanstack/react-query";
import { useId, useState } from "react";
import { trpc } from "../../../api/trpc.ts";
import { Field, SelectField, Selection, useField } from "../../../form/fields.tsx";
import { Picker } from "../../../table/picker.tsx";
import { FieldNote, Labelled } from "../../../ui/field.tsx";
import { useDebounced } from "../../../ui/use-debounced.ts";
import { ANY_TYPE } from "../../explore/address.ts";
import { Chip, MetricPicker } from "../../explore/pickers.tsx";
import { ResourcePicker } from "../../resources/resource-picker.tsx";
import { optionsOf, SIGNS } from "../alarm.ts";
import { useAlarmNamed } from "../names.tsx";
import { Rows } from "./rows.tsx";
import { EMPTY_TERM } from "./rule-draft.ts";

const KEEP = { placeholderData: keepPreviousData };

/** More metrics than this are shown by their ids. */
const MOST_NAMED = 25;

export function MetricNameField({ name, resourceType }: { name: string; resourceType: string }) {
  const list = useId();
  const search = useDebounced(useField(name).field.value);
  const found = useQuery(trpc.explore.names.queryOptions({ resourceType: resourceType || ANY_TYPE, search }, KEEP));
  return (
    <>
      <Field name={name} label="Metric" list={list} maxLength={255} placeholder="cpu_util" />
      <datalist id={list}>
        {found.data?.map((one) => (
          <option key={one.name} value={one.name} />
        ))}
      </datalist>
    </>
  );
}

/** With `none`, that is the label of having no type; without, none means any. */
export function ResourceTypeField({ name, label, none }: { name: string; label: string; none?: string }) {
  const { field, error } = useField(name);
  const types = useQuery(trpc.explore.types.queryOptions()).data ?? [];
  const value: string = field.value || (none ? "" : ANY_TYPE);
  const names = new Set([...(none ? [""] : []), ANY_TYPE, ...types.map((type) => type.name), value]);
  const options = Array.from(names, (one) => ({ value: one, label: one === ANY_TYPE ? "Any type" : one || `${none}` }));
  return <Selection {...field} value={value} label={label} options={options} error={error} />;
}

export function ResourceField({ name }: { name: string }) {
  const { field, error } = useField(name);
  return (
    <Labelled label="Resource" error={error}>
      {(control) => (
        <ResourcePicker
          none="Choose one"
          value={field.value || null}
          onChange={(id) => field.onChange(id ?? "")}
          control={{ ...control, ref: field.ref }}
        />
      )}
    </Labelled>
  );
}

export function MetricsField({ name }: { name: string }) {
  const { field, error } = useField(name);
  const metrics: string[] = field.value;
  const found = useQueries({
    queries: metrics.slice(0, MOST_NAMED).map((search) => trpc.explore.metrics.queryOptions({ search })),
  });
  return (
    <div className="grid grid-cols-1 gap-1.5">
      <span className="font-medium">Metrics</span>
      <MetricPicker metrics={metrics} picked={found.flatMap(({ data }) => data ?? [])} onChange={field.onChange} />
      <FieldNote error={error && metrics.length === 0 ? "Choose at least one" : error} />
    </div>
  );
}

const AlarmChip = ({ id, onRemove }: { id: string; onRemove: () => void }) => (
  <Chip label={useAlarmNamed(id)?.name ?? id} onRemove={onRemove} />
);

export function AlarmsField({ name }: { name: string }) {
  const { field, error } = useField(name);
  const ids: string[] = field.value;
  const [typed, setTyped] = useState("");
  const found = useQuery(trpc.alarms.list.queryOptions({ search: useDebounced(typed.trim()) }, KEEP)).data?.rows;
  return (
    <>
      <Labelled label="Alarms" error={error}>
        {(control) => (
          <Picker
            label="Alarm"
            none="Add an alarm"
            value={null}
            options={found?.filter(({ id }) => !ids.includes(id)).map(({ id, name }) => ({ value: id, label: name }))}
            onSearch={setTyped}
            onChange={(id) => id && field.onChange([...ids, id])}
            control={{ ...control, ref: field.ref }}
          />
        )}
      </Labelled>
      <div className="flex flex-wrap gap-2 empty:hidden">
        {ids.map((id) => (
          <AlarmChip key={id} id={id} onRemove={() => field.onChange(ids.filter((other) => other !== id))} />
        ))}
      </div>
    </>
  );
}

const TYPES = TERM_TYPES.map((value) => ({ value, label: value || "any type" }));

export function TermRows({ name, label, example }: { name: string; label: string; example: string }) {
  return (
    <Rows name={name} label={label} noun="condition" none="All of them." empty={EMPTY_TERM}>
      {(path) => (
        <div className="grid grid-cols-[3fr_3.5rem] gap-2 sm:grid-cols-[3fr_3.5rem_2fr_6.5rem]">
          <Field name={`${path}.field`} label="Field" placeholder={example} />
          <SelectField name={`${path}.op`} label="Comparison" options={optionsOf(SIGNS)} />
          <Field name={`${path}.value`} label="Value" placeholder="Value" />
          <SelectField name={`${path}.type`} label="Type of the value" options={TYPES} />
        </div>
      )}
    </Rows>
  );
}
