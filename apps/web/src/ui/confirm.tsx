import { type ReactNode, useState } from "react";
import { z } from "zod";
import { Field } from "../form/fields.tsx";
import { FormDialog } from "../form/form.tsx";
import { useForm } from "../form/use-form.ts";

interface ConfirmProps {
  title: string;
  /** What the user must type. Leave it out where little is lost. */
  name?: string;
  /** The button's label, such as "Delete policy". */
  action: string;
  /** The dialog closes when this resolves, and shows the error if it rejects. */
  onConfirm: () => Promise<unknown>;
  onClose: () => void;
  /** What will be lost. */
  children: ReactNode;
}

const plain = (text: string) => text.trim().replace(/\s+/g, " ");

/** The form's field `typed`. */
export function TypedName({ name }: { name: string }) {
  return (
    <Field
      name="typed"
      label={
        <span className="font-normal">
          Type <strong className="wrap-anywhere select-all font-semibold">{name}</strong> to confirm
        </span>
      }
    />
  );
}

/** Asks before something is destroyed. Open for as long as it is drawn. */
export function Confirm({ title, name, action, onConfirm, onClose, children }: ConfirmProps) {
  const [schema] = useState(() =>
    z.object({ typed: z.string().refine((typed) => plain(typed) === plain(name ?? ""), "That is not the name") }),
  );
  const form = useForm({ schema, defaults: { typed: "" }, submit: () => onConfirm().then(onClose) });
  return (
    <FormDialog title={title} description={children} form={form} action={action} danger onClose={onClose}>
      {name !== undefined && <TypedName name={name} />}
    </FormDialog>
  );
}
