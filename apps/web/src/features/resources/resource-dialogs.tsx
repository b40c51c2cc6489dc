import { checkAttributes, GENERIC_TYPE } from "@orzo/core/indexer/resources/attributes";
import { newResourceSchema, resourceChangeSchema } from "@orzo/core/indexer/resources/schemas";
import { useRouter } from "next/navigation";
import { useState } from "react";
import { api, queryClient, refresh, trpc } from "../../api/trpc.ts";
import { Field, SelectField } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { typedInstant, zoneHint } from "../../form/typed.ts";
import { InputError, useForm } from "../../form/use-form.ts";
import { formatCount } from "../../format/quantity.ts";
import { useZone } from "../../time/use-zone.ts";
import { Confirm } from "../../ui/confirm.tsx";
import { toast } from "../../ui/toast.tsx";
import type { ResourceType } from "../resource-types/resource-type.ts";
import { useCaller } from "../session/signed-in.tsx";
import { useMay } from "../session/use-may.ts";
import { type Resource, type ResourceDialogProps, resourceName, resourcePath } from "./resource.ts";
import { changesIn, fieldOfInput, StateFields, textsOf } from "./state-fields.tsx";

/** `schema`, which also checks the attributes against their type, as the server will. */
const fitting = <Schema extends typeof newResourceSchema | typeof resourceChangeSchema>(
  schema: Schema,
  type: ResourceType,
  complete: boolean,
) =>
  schema.superRefine(({ attributes }, context) => {
    for (const { attribute, problem } of checkAttributes(type, attributes, complete).problems) {
      context.addIssue({ code: "custom", path: ["attributes", attribute], message: problem });
    }
  }) as Schema;

interface CreateResourceProps {
  types: ResourceType[];
  typeName?: string;
  onClose: () => void;
}

export function CreateResourceDialog({ types, typeName: firstType = GENERIC_TYPE, onClose }: CreateResourceProps) {
  const [router, zone, may, caller] = [useRouter(), useZone(), useMay(), useCaller()];
  const [typeName, setTypeName] = useState(firstType);
  const [newId] = useState(randomUuid);
  const type = types.find(({ name }) => name === typeName) ?? { name: typeName, attributes: {} };
  const blank = textsOf(type, null, zone);
  const form = useForm({
    schema: fitting(newResourceSchema, type, true),
    defaults: { ...blank, type: firstType, originalId: "", projectId: may.spanProjects ? "" : (caller.project ?? "") },
    toInput: (texts) => ({
      type: type.name,
      originalId: texts.originalId || newId,
      ...changesIn(type, blank, texts, zone),
    }),
    toField: (path) => (path === "id" ? "originalId" : fieldOfInput(type, path)),
    async submit(input) {
      const resource = await api.resources.create.mutate(input);
      toast(`Created ${resourceName(resource)}`);
      // In place of the address that holds this form open.
      router.replace(resourcePath(resource.id));
    },
  });
  return (
    <FormDialog title="New resource" width="medium" form={form} action="Create resource" onClose={onClose}>
      <div className="grid gap-4 sm:grid-cols-2">
        <SelectField
          name="type"
          label="Type"
          options={types.map(({ name }) => ({ value: name, label: name }))}
          onInput={(event) => {
            setTypeName(event.currentTarget.value);
            form.setValue("type", event.currentTarget.value);
            form.setValue("attributes", []);
            form.clearErrors("attributes");
          }}
        />
        <Field name="originalId" label="ID" hint="A name or a UUID. If empty, a new UUID." />
      </div>
      <StateFields type={type} />
    </FormDialog>
  );
}

/** Browsers have `crypto.randomUUID` only under HTTPS. */
function randomUuid(): string {
  const digit = (least: number, count: number) =>
    (least + (crypto.getRandomValues(new Uint8Array(1))[0] % count)).toString(16);
  return "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".replace(/[xy]/g, (place) =>
    place === "x" ? digit(0, 16) : digit(8, 4),
  );
}

async function save({ id }: Resource, change: object, said: string, onClose: () => void) {
  await api.resources.update.mutate({ id, ...change });
  await refresh(trpc.resources);
  toast(said);
  onClose();
}

export function EditResourceDialog({ resource, onClose }: ResourceDialogProps) {
  const zone = useZone();
  const [type] = useState(resource.definition);
  const [before] = useState(() => textsOf(type, resource, zone));
  const form = useForm({
    schema: fitting(resourceChangeSchema, type, false),
    defaults: before,
    toInput: (texts) => changesIn(type, before, texts, zone),
    toField: (path) => fieldOfInput(type, path),
    submit: (change) => save(resource, change, "Saved the resource", onClose),
  });
  return (
    <FormDialog
      title={`Edit ${resourceName(resource)}`}
      description="A change takes effect now, as a new revision."
      width="medium"
      form={form}
      action="Save"
      onClose={onClose}
    >
      <StateFields type={type} />
    </FormDialog>
  );
}

export function EndResourceDialog({ resource, onClose }: ResourceDialogProps) {
  const zone = useZone();
  const form = useForm({
    schema: resourceChangeSchema,
    defaults: { endedAt: "now" },
    toInput(texts) {
      const endedAt = typedInstant("endedAt", texts.endedAt, zone);
      if (endedAt === null) throw new InputError("endedAt", "Give a time, or type now");
      return { endedAt };
    },
    submit: (change) => save(resource, change, `Ended ${resourceName(resource)}`, onClose),
  });
  return (
    <FormDialog
      title={`End ${resourceName(resource)}?`}
      description="This records that it no longer exists. Its history and measures are kept, and editing it can clear the end again."
      form={form}
      action="End resource"
      onClose={onClose}
    >
      <Field name="endedAt" label="Ended" hint={`Such as now, 2h ago, or 2026-01-15 10:00 ${zoneHint(zone)}.`} />
    </FormDialog>
  );
}

export function DeleteResourceDialog({ resource, onClose }: ResourceDialogProps) {
  const router = useRouter();
  const name = resourceName(resource);
  async function remove() {
    await api.resources.delete.mutate({ id: resource.id });
    queryClient.removeQueries(trpc.resources.list.pathFilter());
    toast(`Deleted ${name}`);
    router.replace("/resources/");
  }
  return (
    <Confirm title="Delete this resource?" name={name} action="Delete resource" onConfirm={remove} onClose={onClose}>
      Its history goes with it
      {resource.metrics.length > 0 &&
        `, and so do the measures of its ${formatCount(resource.metrics.length, "metric")}`}
      . This can't be undone. To keep what it used for billing, end it instead.
    </Confirm>
  );
}
