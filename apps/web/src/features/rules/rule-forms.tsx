import { newRuleSchema, type Rule, ruleRenameSchema } from "@orzo/core/indexer/policies/schemas";
import { useQuery } from "@tanstack/react-query";
import { api, refresh, trpc } from "../../api/trpc.ts";
import { Field, SelectField } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { useForm } from "../../form/use-form.ts";
import { Confirm } from "../../ui/confirm.tsx";
import { toast } from "../../ui/toast.tsx";

async function done(message: string) {
  await refresh(trpc.rules);
  toast(message);
}

export function NewRuleDialog({ onClose }: { onClose: () => void }) {
  const { data: policies = [] } = useQuery(trpc.policies.list.queryOptions());
  const { metricPattern, policyName } = newRuleSchema.shape;
  const form = useForm({
    // The API takes an empty pattern, as Gnocchi's does; here it can only be a slip.
    schema: newRuleSchema.extend({ metricPattern: metricPattern.min(1), policyName: policyName.min(1, "choose one") }),
    defaults: { name: "", metricPattern: "", policyName: "" },
    toInput: (rule) => ({ ...rule, name: rule.name.trim(), metricPattern: rule.metricPattern.trim() }),
    async submit(rule) {
      await api.rules.create.mutate(rule);
      await done(`Created ${rule.name}`);
      onClose();
    },
  });
  return (
    <FormDialog
      title="New rule"
      description="It acts on metrics created from now on."
      form={form}
      action="Create rule"
      onClose={onClose}
    >
      <Field name="name" label="Name" />
      <Field
        name="metricPattern"
        label="Pattern"
        placeholder="disk.*"
        className="font-mono"
        hint="Matches the whole name: * is any text, ? any character, [a-c] one of a set."
      />
      <SelectField
        name="policyName"
        label="Archive policy"
        options={[{ value: "", label: "Choose…" }, ...policies.map(({ name }) => ({ value: name, label: name }))]}
      />
    </FormDialog>
  );
}

interface RuleDialogProps {
  rule: Rule;
  onClose: () => void;
}

export function RenameRuleDialog({ rule, onClose }: RuleDialogProps) {
  const form = useForm({
    schema: ruleRenameSchema,
    defaults: { name: rule.name },
    toInput: ({ name }) => ({ oldName: rule.name, name: name.trim() }),
    async submit(input) {
      await api.rules.rename.mutate(input);
      await done(`Renamed to ${input.name}`);
      onClose();
    },
  });
  return (
    <FormDialog title={`Rename ${rule.name}`} form={form} action="Rename" onClose={onClose}>
      <Field name="name" label="Name" hint="For another pattern or policy, create a rule and delete this one." />
    </FormDialog>
  );
}

export function DeleteRuleDialog({ rule: { name, metricPattern }, onClose }: RuleDialogProps) {
  const remove = () => api.rules.delete.mutate({ name }).then(() => done(`Deleted ${name}`));
  return (
    <Confirm title="Delete this rule?" name={name} action="Delete rule" onConfirm={remove} onClose={onClose}>
      New metrics that match <code className="text-ink">{metricPattern}</code> go to the next rule that matches, and are
      refused if none does. Existing metrics keep their policy.
    </Confirm>
  );
}
