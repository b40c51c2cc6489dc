import { Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { useFieldArray } from "react-hook-form";
import { Button, IconButton } from "../../../ui/button.tsx";
import { FieldNote } from "../../../ui/field.tsx";

interface RowsProps {
  name: string;
  label: string;
  /** What one row is, such as "condition". */
  noun: string;
  empty: object;
  /** Says what a list without rows means. */
  none?: string;
  /** Puts each row in a box, for rows of several lines. The labels of other rows are for screen readers only. */
  boxed?: boolean;
  children: (path: string) => ReactNode;
}

/** A list in a form, to which rows can be added. */
export function Rows({ name, label, noun, empty, none, boxed, children }: RowsProps) {
  const { fields, append, remove } = useFieldArray({ name });
  return (
    <fieldset aria-label={label} className="grid min-w-0 grid-cols-1 gap-2">
      <div className="flex items-center justify-between gap-4">
        <span className="font-medium">{label}</span>
        <Button variant="ghost" className="-my-1 -mr-2" onClick={() => append(structuredClone(empty))}>
          <Plus /> Add {noun}
        </Button>
      </div>
      {fields.length === 0 && <FieldNote hint={none} />}
      {fields.map(({ id }, index) => (
        <fieldset
          key={id}
          aria-label={`${noun} ${index + 1}`}
          className={`flex min-w-0 items-start gap-1 ${boxed ? "rounded-md border bg-canvas p-3 pr-1" : "[&_label]:sr-only"}`}
        >
          <div className="grid min-w-0 flex-1 grid-cols-1 gap-3">{children(`${name}.${index}`)}</div>
          <IconButton icon={X} label={`Remove ${noun} ${index + 1}`} variant="ghost" onClick={() => remove(index)} />
        </fieldset>
      ))}
    </fieldset>
  );
}
