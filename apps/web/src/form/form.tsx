import clsx from "clsx";
import { LoaderCircle } from "lucide-react";
import type { ReactNode } from "react";
import { type FieldValues, FormProvider, useFormState } from "react-hook-form";
import { Button } from "../ui/button.tsx";
import { Dialog, DialogActions, type DialogProps } from "../ui/dialog.tsx";
import { Notice } from "../ui/notice.tsx";
import type { FormHandle } from "./use-form.ts";

interface FormProps<Values extends FieldValues> {
  form: FormHandle<Values>;
  /** The submit button's label, such as "Create policy". */
  action: string;
  danger?: boolean;
  onCancel?: () => void;
  /** Comes before the buttons. */
  aside?: ReactNode;
  className?: string;
  children: ReactNode;
}

export function Form<Values extends FieldValues>(props: FormProps<Values>) {
  const { form, action, danger, onCancel, aside, className, children } = props;
  const { onSubmit, failure, ...methods } = form;
  const { isSubmitting } = useFormState({ control: form.control });
  return (
    <FormProvider {...methods}>
      <form method="post" noValidate onSubmit={onSubmit} className={clsx("grid grid-cols-1 gap-4", className)}>
        {children}
        {failure && <Notice tone="bad">{failure}</Notice>}
        <DialogActions>
          {aside}
          {onCancel && <Button onClick={onCancel}>Cancel</Button>}
          {/* Not `disabled`, which would drop the focus. */}
          <Button type="submit" variant={danger ? "danger" : "primary"} aria-disabled={isSubmitting}>
            {isSubmitting && <LoaderCircle className="motion-safe:animate-spin" />}
            {action}
          </Button>
        </DialogActions>
      </form>
    </FormProvider>
  );
}

type FormDialogProps<Values extends FieldValues> = DialogProps & Pick<FormProps<Values>, "form" | "action" | "danger">;

/** Open for as long as it is drawn; the form's `submit` closes it. */
export function FormDialog<Values extends FieldValues>(props: FormDialogProps<Values>) {
  const { form, action, danger, children, ...dialog } = props;
  return (
    <Dialog holdsInput={form.formState.isDirty} {...dialog}>
      <Form form={form} action={action} danger={danger} onCancel={dialog.onClose}>
        {children}
      </Form>
    </Dialog>
  );
}
