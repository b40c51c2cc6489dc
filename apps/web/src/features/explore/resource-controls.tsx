import { CHART_LIMITS, COMBINATIONS, filterTextSchema } from "@orzo/core/query/chart-query";
import { useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import { Funnel, Plus } from "lucide-react";
import { useId } from "react";
import { trpc } from "../../api/trpc.ts";
import { Button } from "../../ui/button.tsx";
import { FieldNote, INPUT_CLASSES } from "../../ui/field.tsx";
import { Menu } from "../../ui/menu.tsx";
import { Select } from "../../ui/select.tsx";
import { type AddressProps, ANY_TYPE, modeOf } from "./address.ts";
import { Chip } from "./pickers.tsx";
import { useDraft } from "./use-draft.ts";

/** No type's name has a slash. */
const NONE = "/";
const COMMON_FIELDS = ["project_id", "user_id", "id", "type", "creator"];

function FilterBox({ address: { filter }, onChange, refusal }: AddressProps & { refusal?: string }) {
  const id = useId();
  const [draft, setDraft] = useDraft(filter);
  const error = draft === filter ? (filterTextSchema.safeParse(filter).error?.issues[0].message ?? refusal) : undefined;
  const apply = () => draft.trim() !== filter && onChange({ filter: draft.trim() });
  return (
    <div className="relative grid min-w-56 flex-1 content-start gap-1.5">
      <Funnel className="pointer-events-none absolute top-2.25 left-2.5 size-3.5 text-muted" />
      <input
        aria-label="Filter"
        aria-invalid={Boolean(error)}
        aria-describedby={error && id}
        placeholder={'Filter, such as project_id = "web"'}
        maxLength={CHART_LIMITS.filter}
        autoComplete="off"
        autoCapitalize="none"
        spellCheck={false}
        value={draft}
        onChange={(event) => setDraft(event.target.value)}
        onKeyDown={(event) => event.key === "Enter" && apply()}
        onBlur={apply}
        className={clsx(INPUT_CLASSES, "pl-8")}
      />
      <FieldNote id={id} error={error} />
    </div>
  );
}

/** Which resources a query reads, and how it groups them. `refusal` is the server's, of the filter. */
export function ResourceControls({ address, onChange, refusal }: AddressProps & { refusal?: string }) {
  const { group, combine } = address;
  const byName = modeOf(address) === "name";
  const type = address.type ?? (byName ? ANY_TYPE : NONE);
  const types = useQuery(trpc.explore.types.queryOptions()).data ?? [];
  const names = new Set([ANY_TYPE, ...types.map(({ name }) => name), type]);
  names.delete(NONE);
  const fields = [...COMMON_FIELDS, ...(types.find(({ name }) => name === type)?.attributes ?? [])];
  const offered = group.length < CHART_LIMITS.groupBy ? fields.filter((field) => !group.includes(field)) : [];
  return (
    <div className="flex flex-wrap items-start gap-2">
      <Select
        label="Resources"
        value={type}
        options={[
          ...(byName ? [] : [{ value: NONE, label: "None", note: "metrics by id" }]),
          ...Array.from(names, (name) => ({ value: name, label: name === ANY_TYPE ? "Any type" : name })),
        ]}
        onChange={(type) =>
          onChange({ type: type === NONE ? null : type, group: group.filter((field) => COMMON_FIELDS.includes(field)) })
        }
      />
      {type !== NONE && (
        <>
          <FilterBox address={address} onChange={onChange} refusal={refusal} />
          <Menu
            label="Group by"
            trigger={
              <Button>
                <Plus className="text-muted" /> Group by
              </Button>
            }
            items={offered.map((field) => ({
              label: field,
              onSelect: () => onChange({ group: [...group, field], ...(byName && { combine: combine ?? "sum" }) }),
            }))}
          />
          {group.map((field) => (
            <Chip
              key={field}
              label={field}
              onRemove={() => onChange({ group: group.filter((other) => other !== field) })}
            />
          ))}
        </>
      )}
      {byName && (
        <Select
          label="Combine"
          value={combine ?? NONE}
          options={[
            { value: NONE, label: "No", note: "a series each" },
            ...COMBINATIONS.map((value) => ({ value, label: value })),
          ]}
          onChange={(chosen) => onChange({ combine: COMBINATIONS.find((one) => one === chosen) ?? null })}
        />
      )}
    </div>
  );
}
