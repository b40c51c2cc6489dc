import { dashboardNameSchema } from "@orzo/core/dashboards/schemas";
import { z } from "zod";
import { Field } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { useForm } from "../../form/use-form.ts";

const schema = z.object({ name: dashboardNameSchema });

interface NameDialogProps {
  title: string;
  action: string;
  name?: string;
  onSubmit: (name: string) => Promise<unknown>;
  onClose: () => void;
}

export function NameDialog({ title, action, name = "", onSubmit, onClose }: NameDialogProps) {
  const form = useForm({ schema, defaults: { name }, submit: ({ name }) => onSubmit(name) });
  return (
    <FormDialog title={title} form={form} action={action} onClose={onClose}>
      <Field name="name" label="Name" />
    </FormDialog>
  );
}
