import { metricChangeSchema, newMetricSchema } from "@orzo/core/indexer/metrics/schemas";
import { useRouter } from "next/navigation";
import { api, queryClient, refresh, trpc } from "../../api/trpc.ts";
import { Field, SelectField, useField } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { useForm } from "../../form/use-form.ts";
import { Confirm } from "../../ui/confirm.tsx";
import { Labelled } from "../../ui/field.tsx";
import { toast } from "../../ui/toast.tsx";
import { ResourcePicker } from "../resources/resource-picker.tsx";
import { type MetricDialogProps, metricName, metricPath, nameToConfirm } from "./metric.ts";
import { usePolicyChoices } from "./use-policy-choices.ts";

const KINDS = [
  { value: "gauge", label: "Gauge: a level" },
  { value: "delta", label: "Delta: a change" },
  { value: "cumulative", label: "Cumulative: a counter" },
];

function UnitAndKind({ noKind }: { noKind: string }) {
  return (
    <div className="grid gap-4 sm:grid-cols-2">
      <Field name="unit" label="Unit" hint="Such as B, ns or %." />
      <SelectField name="kind" label="Kind" options={[{ value: "", label: noKind }, ...KINDS]} />
    </div>
  );
}

function ResourceField() {
  const { field, error } = useField("resourceId");
  return (
    <Labelled label="Resource" error={error}>
      {(control) => (
        <ResourcePicker
          none="None"
          value={field.value || null}
          onChange={(id) => field.onChange(id ?? "")}
          control={control}
        />
      )}
    </Labelled>
  );
}

interface CreateMetricProps {
  /** What the form starts with. */
  resourceId?: string | null;
  policyName?: string | null;
  onClose: () => void;
}

export function CreateMetricDialog({ resourceId, policyName, onClose }: CreateMetricProps) {
  const router = useRouter();
  const policies = usePolicyChoices();
  const form = useForm({
    schema: newMetricSchema,
    defaults: { name: "", resourceId: resourceId ?? "", policyName: policyName ?? "", unit: "", kind: "" },
    toInput: (values) => Object.fromEntries(Object.entries(values).filter(([, text]) => text !== "")),
    async submit(input) {
      const { id } = await api.metrics.create.mutate(input);
      toast("Created the metric");
      // In place of the address that holds this form open.
      router.replace(metricPath(id));
    },
  });
  return (
    <FormDialog title="New metric" form={form} action="Create metric" onClose={onClose}>
      <Field name="name" label="Name" placeholder="disk.usage" />
      <ResourceField />
      <SelectField
        name="policyName"
        label="Archive policy"
        options={[{ value: "", label: "Let the rules choose" }, ...(policies ?? [])]}
      />
      <UnitAndKind noKind="From its name" />
    </FormDialog>
  );
}

export function EditMetricDialog({ metric, onClose }: MetricDialogProps) {
  const form = useForm({
    schema: metricChangeSchema,
    defaults: { unit: metric.unit ?? "", kind: metric.kind ?? "" },
    toInput: ({ unit, kind }) => ({ unit: unit || null, kind: kind || null }),
    async submit(change) {
      await api.metrics.update.mutate({ id: metric.id, ...change });
      await refresh(trpc.metrics);
      toast("Saved the metric");
      onClose();
    },
  });
  return (
    <FormDialog
      title="Edit unit and kind"
      description="These say how to read the measures. The stored values stay as they are."
      form={form}
      action="Save"
      onClose={onClose}
    >
      <UnitAndKind noKind="Unknown" />
    </FormDialog>
  );
}

export function DeleteMetricDialog({ metric, onClose }: MetricDialogProps) {
  const router = useRouter();
  async function remove() {
    await api.metrics.delete.mutate({ id: metric.id });
    queryClient.removeQueries(trpc.metrics.list.pathFilter());
    toast(`Deleted ${metricName(metric)}`);
    router.replace("/metrics/");
  }
  return (
    <Confirm
      title="Delete this metric?"
      name={nameToConfirm(metric)}
      action="Delete metric"
      onConfirm={remove}
      onClose={onClose}
    >
      All its measures go with it. This can't be undone.
    </Confirm>
  );
}
