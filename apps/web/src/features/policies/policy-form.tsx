import { resolveMethods } from "@orzo/core/indexer/policies/maths";
import { newPolicySchema, policyChangeSchema } from "@orzo/core/indexer/policies/schemas";
import { isAggregationMethod } from "@orzo/core/series/methods";
import { useQuery } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { useWatch } from "react-hook-form";
import { api, refresh, trpc } from "../../api/trpc.ts";
import { CheckboxField, Field } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { InputError, useForm } from "../../form/use-form.ts";
import { toast } from "../../ui/toast.tsx";
import { DefinitionFields } from "./definition-fields.tsx";
import { completed, type Draft, draftOf, keepsLess, readMethods, retentionOf } from "./draft.ts";
import { describeSize, type Policy, policyHref, SIZE_METHOD } from "./policy.ts";
import { RetentionChart } from "./retention-chart.tsx";

/** A fault of a whole row shows under its last field. */
const toField = (path: string) => path.replace(/^definition\.\d+$/, "$&.timespan");

export function NewPolicyDialog({ onClose }: { onClose: () => void }) {
  const router = useRouter();
  const { data: defaults = [] } = useQuery(trpc.policies.defaultMethods.queryOptions());
  const form = useForm({
    schema: newPolicySchema.omit({ internal: true }),
    defaults: draftOf(),
    toInput: (draft) => ({
      name: draft.name.trim(),
      aggregationMethods: readMethods(draft.aggregationMethods),
      ...retentionOf(draft),
    }),
    toField,
    async submit(input) {
      await api.policies.create.mutate(input);
      await refresh(trpc.policies.list);
      toast(`Created ${input.name}`);
      router.replace(policyHref(input.name));
    },
  });
  const typed = useWatch({ control: form.control, name: "aggregationMethods" });
  const methods = resolveMethods(readMethods(typed), defaults).filter(isAggregationMethod);
  return (
    <FormDialog
      title="New archive policy"
      description="Its name, granularities and methods can't change later."
      width="wide"
      form={form}
      action="Create policy"
      onClose={onClose}
    >
      <Field name="name" label="Name" />
      <DefinitionFields fixed={false} />
      <div className="grid gap-x-2 gap-y-4 md:grid-cols-2">
        <Field
          name="aggregationMethods"
          label="Aggregation methods"
          placeholder={defaults.join(", ")}
          hint="Such as mean, 95pct or rate:mean. +last or -std changes the usual ones, and * is all."
        />
        <LateMeasureFields />
      </div>
      <Preview methods={methods} />
    </FormDialog>
  );
}

export function EditPolicyDialog({ policy, onClose }: { policy: Policy; onClose: () => void }) {
  const form = useForm({
    schema: policyChangeSchema,
    defaults: draftOf(policy),
    toInput: retentionOf,
    toField,
    async submit(change, draft) {
      if (keepsLess(policy, draft) && !draft.acceptsLoss) {
        throw new InputError("acceptsLoss", "Tick this to shorten the policy");
      }
      await api.policies.update.mutate({ name: policy.name, ...change });
      await refresh(trpc.policies.list);
      toast(`Saved ${policy.name}`);
      onClose();
    },
  });
  const draft = useWatch({ control: form.control }) as Draft;
  return (
    <FormDialog
      title={`Edit ${policy.name}`}
      description="For other granularities or methods, create a policy and move the metrics to it."
      width="medium"
      form={form}
      action="Save"
      onClose={onClose}
    >
      <DefinitionFields fixed />
      <LateMeasureFields />
      <Preview methods={policy.aggregationMethods} />
      {keepsLess(policy, draft) && (
        <CheckboxField
          name="acceptsLoss"
          label="Delete what is older"
          hint="This keeps less than before. Every metric of this policy loses its older points for good."
        />
      )}
    </FormDialog>
  );
}

const LateMeasureFields = () => (
  <div className="grid gap-x-2 gap-y-4 sm:grid-cols-2">
    <Field name="rawRetention" label="Raw retention" placeholder="Automatic" hint="How long raw measures are kept." />
    <Field
      name="backWindow"
      label="Back window"
      placeholder="0"
      inputMode="numeric"
      hint="Coarsest buckets that stay open to late measures."
    />
  </div>
);

function Preview({ methods }: { methods: string[] }) {
  const items = useWatch<Draft, "definition">({ name: "definition" }).flatMap((item) => completed(item) ?? []);
  const definition = [...new Map(items.map((item) => [item.granularity, item])).values()];
  return (
    <div className="grid gap-3 rounded-lg border bg-canvas p-3.5">
      {definition.length === 0 ? (
        <p className="py-5 text-center text-muted">The retention and the size show here as you type.</p>
      ) : (
        <>
          <RetentionChart definition={definition} />
          <p className="flex flex-wrap items-baseline justify-between gap-x-4 border-t pt-3">
            <span>
              Size per metric:{" "}
              <output aria-label="Size per metric" className="font-semibold tabular-nums">
                {describeSize({ definition, aggregationMethods: methods })}
              </output>
            </span>
            <span className="text-muted text-xs">{SIZE_METHOD}</span>
          </p>
        </>
      )}
    </div>
  );
}
