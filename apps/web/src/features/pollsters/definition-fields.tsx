import { SAMPLE_TYPES } from "@orzo/core/polling/dynamic/schemas";
import { MASK } from "@orzo/core/polling/stored/schemas";
import { type ReactNode, useState } from "react";
import { useFormState } from "react-hook-form";
import { CheckboxField, Field, SelectField, TextAreaField } from "../../form/fields.tsx";
import { type Attribute, type Draft, hiddenIn, writtenOf } from "./draft.ts";
import { PairsField } from "./pairs-field.tsx";
import { SignInFields } from "./sign-in-fields.tsx";

const HANDLERS = { "": "JSON", xml: "XML", text: "Text" };

const RARE: Attribute[] = [
  "next_sample_url_attribute",
  "value_mapping",
  "default_value",
  "skip_sample_values",
  "metadata_mapping",
  "timeout",
  "namespaces",
  "per_project",
];

/** With whatever else the YAML has set. */
const choices = (labels: Record<string, string>, chosen: string) =>
  Object.entries({ ...labels, [chosen]: Object.hasOwn(labels, chosen) ? labels[chosen] : chosen }).map(
    ([value, label]) => ({ value, label }),
  );

const Group = ({ title, note, children }: { title: string; note?: ReactNode; children: ReactNode }) => (
  <div className="-mx-4 grid grid-cols-1 gap-3 border-t px-4 pt-3">
    <div>
      <h3 className="font-medium text-muted text-xs uppercase tracking-wide">{title}</h3>
      {note && <p className="mt-1 text-muted text-xs">{note}</p>}
    </div>
    {children}
  </div>
);

const Two = ({ children }: { children: ReactNode }) => <div className="grid grid-cols-2 gap-3">{children}</div>;

const Path = (props: { name: Attribute; label: string; placeholder?: string; hint?: string }) => (
  <Field className="font-mono" {...props} />
);

export function DefinitionFields({ draft, onChange }: { draft: Draft; onChange: (change: Partial<Draft>) => void }) {
  const [opened, setOpened] = useState(false);
  const { errors } = useFormState();
  const [written, hidden] = [writtenOf(draft), hiddenIn(draft)];
  const inCatalog = draft.endpoint_type && !draft.module;
  return (
    <>
      <Group title="Request">
        <Field
          name="url_path"
          label={inCatalog ? "Path" : "URL"}
          placeholder={inCatalog ? "servers/detail?all_tenants=true" : "https://backups.example.org/api/jobs"}
        />
        <SignInFields draft={draft} onChange={onChange} />
        <PairsField
          name="headers"
          label="Headers"
          noun="header"
          columns={{ key: "Name", value: "Value" }}
          hint={`One whose name has a word such as key, token or auth is a secret. Once saved it shows as ${MASK}.`}
        />
      </Group>
      <Group
        title="Response"
        note={
          <>
            Each is a path, then any Python operations, as in <code className="block">owner | value.split('$')[0]</code>
          </>
        }
      >
        <Two>
          <SelectField name="response_handlers" label="Format" options={choices(HANDLERS, draft.response_handlers)} />
          <Path name="response_entries_key" label="Entries" placeholder="The first key" />
        </Two>
        <Two>
          <Path name="value_attribute" label="Value" />
          <Path name="resource_id_attribute" label="Resource id" placeholder="id" />
        </Two>
        <Two>
          <Path name="project_id_attribute" label="Project id" placeholder="project_id" />
          <Path name="user_id_attribute" label="User id" placeholder="user_id" />
        </Two>
        <TextAreaField
          name="metadata_fields"
          label="Metadata"
          rows={3}
          className="font-mono"
          placeholder="One path a line"
        />
      </Group>
      <Group title="Meter">
        <Field
          name="name"
          label="Name"
          placeholder="job.size"
          hint="For several meters from one entry, end it in .{key} and give the value as [list].field"
        />
        <Two>
          <SelectField
            name="sample_type"
            label="Type"
            options={choices(Object.fromEntries(SAMPLE_TYPES.map((type) => [type, type])), draft.sample_type)}
          />
          <Field name="unit" label="Unit" placeholder="B" />
        </Two>
      </Group>
      <details
        open={opened || RARE.some((name) => name in written || name in errors)}
        onToggle={(event) => setOpened(event.currentTarget.open)}
        className="-mx-4 border-y px-4 py-3"
      >
        <summary className="cursor-pointer rounded-xs font-medium">Paging, mappings and agents</summary>
        <div className="mt-3 grid grid-cols-1 gap-3">
          <Path name="next_sample_url_attribute" label="Link to the next page" />
          <PairsField
            name="value_mapping"
            label="Mapping of values"
            noun="mapping"
            columns={{ key: "Text", value: "Number" }}
          />
          {(draft.value_mapping.length > 0 || draft.default_value) && (
            <Field name="default_value" label="For values that it lacks" placeholder="-1" />
          )}
          <TextAreaField name="skip_sample_values" label="Values to skip" rows={2} placeholder="One a line" />
          <PairsField
            name="metadata_mapping"
            label="New keys for metadata"
            noun="renaming"
            columns={{ key: "Path", value: "Key" }}
          />
          <Two>
            <Field name="timeout" label="Timeout, in seconds" placeholder="30" inputMode="decimal" />
            <Field name="namespaces" label="Namespaces" placeholder="central" />
          </Two>
          <CheckboxField
            name="per_project"
            label="Poll once for each project"
            hint="Put {project_id} or {project_name} into the address or a header."
          />
        </div>
      </details>
      {hidden.length > 0 && (
        <p className="wrap-anywhere text-muted text-xs">Only the YAML shows: {hidden.join(", ")}.</p>
      )}
    </>
  );
}
