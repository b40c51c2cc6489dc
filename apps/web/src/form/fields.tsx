// Controls for the inside of a `Form`. `name` is a path into its values, such as "definition.0.points".
import clsx from "clsx";
import { ChevronDown } from "lucide-react";
import { type ComponentProps, type ReactNode, useId } from "react";
import { useController } from "react-hook-form";
import { FieldNote, INPUT_CLASSES, Labelled, type Labels, TextField } from "../ui/field.tsx";

interface Named {
  name: string;
  label: ReactNode;
  hint?: ReactNode;
}

type Props<Tag extends "input" | "textarea" | "select"> = Named & Omit<ComponentProps<Tag>, "value" | "onChange">;

const AS_TYPED = { autoComplete: "off", autoCapitalize: "none", spellCheck: false };

/** Binds a control of any kind to its field. */
export function useField(name: string) {
  const { field, fieldState } = useController({ name });
  return { field: { ...field, value: field.value ?? "" }, error: fieldState.error?.message };
}

/** Its value is text, whatever its `type`. */
export function Field({ name, ...props }: Props<"input">) {
  const { field, error } = useField(name);
  return <TextField {...AS_TYPED} {...field} {...props} error={error} />;
}

export function TextAreaField({ name, label, hint, className, ...props }: Props<"textarea">) {
  const { field, error } = useField(name);
  return (
    <Labelled label={label} hint={hint} error={error}>
      {(control) => (
        <textarea
          rows={5}
          {...AS_TYPED}
          {...control}
          {...field}
          {...props}
          className={clsx(INPUT_CLASSES, "h-auto py-1.5", className)}
        />
      )}
    </Labelled>
  );
}

interface Choice {
  value: string;
  label: string;
}

type Options = { options: readonly Choice[] };

export function SelectField({ name, ...props }: Props<"select"> & Options) {
  const { field, error } = useField(name);
  return <Selection {...field} {...props} error={error} />;
}

/** For a choice that is no one field of the form. */
export function Selection({ label, hint, error, options, ...props }: ComponentProps<"select"> & Labels & Options) {
  return (
    <Labelled label={label} hint={hint} error={error}>
      {(control) => (
        <div className="relative flex min-w-0 items-center">
          <select {...control} {...props} className={clsx(INPUT_CLASSES, "appearance-none truncate pr-8")}>
            {options.map((option) => (
              <option key={option.value} value={option.value}>
                {option.label}
              </option>
            ))}
          </select>
          <ChevronDown className="pointer-events-none absolute right-2.5 size-3.5 text-muted" />
        </div>
      )}
    </Labelled>
  );
}

/** Its value is true or false. */
export function CheckboxField({ name, label, hint, ...props }: Props<"input">) {
  const id = useId();
  const { field, error } = useField(name);
  const { value, ...binding } = field;
  return (
    <div className="grid content-start gap-1">
      <label className="flex items-center gap-2 font-medium">
        <input
          type="checkbox"
          checked={Boolean(value)}
          aria-invalid={Boolean(error)}
          aria-describedby={error || hint ? id : undefined}
          className="size-4 accent-accent"
          {...binding}
          {...props}
        />
        {label}
      </label>
      <FieldNote id={id} hint={hint} error={error} />
    </div>
  );
}
