import {
  attributeChangeSchema,
  attributeDefinitionSchema,
  attributeValueSchema,
  resourceTypeSchema,
} from "@orzo/core/indexer/resources/attributes";
import { Plus, X } from "lucide-react";
import { useFieldArray, useWatch } from "react-hook-form";
import { api, refresh, trpc } from "../../api/trpc.ts";
import { Field } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { InputError, useForm } from "../../form/use-form.ts";
import { useZone } from "../../time/use-zone.ts";
import { Button } from "../../ui/button.tsx";
import { toast } from "../../ui/toast.tsx";
import {
  AttributeFields,
  type AttributeTexts,
  definitionOf,
  fieldOfDefinition,
  NEW_ATTRIBUTE,
  textsOfAttribute,
} from "./attribute-fields.tsx";
import { AttributeValueField, valueOfText } from "./attribute-value.tsx";
import type { ResourceType } from "./resource-type.ts";

export function CreateTypeDialog({ onCreated, onClose }: { onCreated: (name: string) => void; onClose: () => void }) {
  const form = useForm({
    schema: resourceTypeSchema,
    defaults: { name: "", rows: [] as AttributeTexts[] },
    toInput({ name, rows }) {
      const names = rows.map((row) => row.name);
      const definitions = rows.map((row, at) => [row.name, definitionOf(`rows.${at}.`, row, names.slice(0, at))]);
      return { name, attributes: Object.fromEntries(definitions) };
    },
    toField(path): string {
      const rows: AttributeTexts[] = form.getValues("rows");
      const bounds = /\.(?:min|max)(?:Length)?$/.exec(path)?.[0] ?? "";
      const at = rows.findIndex(({ name }) => path === `attributes.${name}${bounds}`);
      return at < 0 ? path : `rows.${at}.${fieldOfDefinition(bounds)}`;
    },
    async submit(input) {
      const { name } = await api.resourceTypes.create.mutate(input);
      await refresh(trpc.resourceTypes);
      toast(`Created the type ${name}`);
      onCreated(name);
      onClose();
    },
  });
  const rows = useFieldArray({ control: form.control, name: "rows" });
  return (
    <FormDialog title="New resource type" width="medium" form={form} action="Create type" onClose={onClose}>
      <Field name="name" label="Name" placeholder="load_balancer" />
      {rows.fields.map(({ id }, at) => (
        <fieldset
          key={id}
          aria-label={`Attribute ${at + 1}`}
          className="relative min-w-0 rounded-md border bg-canvas p-3"
        >
          <AttributeFields prefix={`rows.${at}.`} />
          <Button variant="ghost" className="absolute right-1.5 bottom-1.5" onClick={() => rows.remove(at)}>
            <X /> Remove
          </Button>
        </fieldset>
      ))}
      <Button className="justify-self-start" onClick={() => rows.append(NEW_ATTRIBUTE)}>
        <Plus /> Add attribute
      </Button>
    </FormDialog>
  );
}

interface AttributeDialogProps {
  type: ResourceType;
  /** Of the attribute to change. Without one, an attribute is added. */
  name?: string;
  onClose: () => void;
}

export function AttributeDialog({ type, name, onClose }: AttributeDialogProps) {
  const zone = useZone();
  const before = name === undefined ? NEW_ATTRIBUTE : textsOfAttribute(name, type.attributes[name]);
  const others = Object.keys(type.attributes).filter((other) => other !== name);
  const form = useForm({
    schema: attributeChangeSchema,
    defaults: { ...before, fill: "" },
    toInput(texts) {
      const definition = definitionOf("", texts, others);
      const checked = attributeDefinitionSchema.safeParse(definition).data;
      if (!checked?.required || before.required) return { name: texts.name, definition };
      const fill = valueOfText("fill", texts.type, texts.fill, zone);
      const problem =
        fill === null
          ? "A required attribute needs one"
          : attributeValueSchema(checked).safeParse(fill).error?.issues[0].message;
      if (problem) throw new InputError("fill", problem);
      return { name: texts.name, definition, fill };
    },
    toField: (path) => (path.startsWith("definition") ? fieldOfDefinition(path.slice("definition".length)) : path),
    async submit(change) {
      await api.resourceTypes.changeAttribute.mutate({ type: type.name, ...change });
      await refresh(trpc.resourceTypes);
      toast(`${name === undefined ? "Added" : "Changed"} ${change.name}`);
      onClose();
    },
  });
  const [holds, required] = useWatch({ control: form.control, name: ["type", "required"] });
  return (
    <FormDialog
      title={name === undefined ? `Add an attribute to ${type.name}` : `Change ${name}`}
      description={name !== undefined && "New limits hold for new values only. What an attribute holds can't change."}
      form={form}
      action={name === undefined ? "Add attribute" : "Save"}
      onClose={onClose}
    >
      <AttributeFields prefix="" existing={name !== undefined} />
      {required && !before.required && (
        <AttributeValueField
          name="fill"
          label="Value for existing resources"
          type={holds}
          hint="Written into every revision that has none."
        />
      )}
    </FormDialog>
  );
}
