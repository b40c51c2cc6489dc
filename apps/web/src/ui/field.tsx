import clsx from "clsx";
import { type ComponentProps, type ReactNode, useId } from "react";

// Phones zoom in on an input whose text is under 16px.
export const INPUT_CLASSES = clsx(
  "h-8 w-full rounded-md border border-edge bg-surface px-2.5 shadow-raised -outline-offset-1",
  "placeholder:text-muted aria-invalid:border-bad aria-invalid:outline-bad pointer-coarse:text-base",
);

export interface Labels {
  label: ReactNode;
  hint?: ReactNode;
  /** Takes the hint's place. */
  error?: string;
}

export interface ControlProps {
  id: string;
  "aria-invalid": boolean;
  "aria-describedby": string | undefined;
}

/** Puts a label above a control, and a hint or an error below it. */
export function Labelled({ label, hint, error, children }: Labels & { children: (props: ControlProps) => ReactNode }) {
  const id = useId();
  const note = error ?? hint;
  return (
    <div className="grid min-w-0 content-start gap-1.5">
      <label htmlFor={id} className="font-medium">
        {label}
      </label>
      {children({ id, "aria-invalid": Boolean(error), "aria-describedby": note ? `${id}-note` : undefined })}
      <FieldNote id={`${id}-note`} hint={hint} error={error} />
    </div>
  );
}

export function FieldNote({ id, hint, error }: { id?: string } & Omit<Labels, "label">) {
  const note = error ?? hint;
  if (!note) return null;
  return (
    <p
      id={id}
      role={error ? "alert" : undefined}
      className={clsx("wrap-anywhere text-xs", error ? "text-bad" : "text-muted")}
    >
      {note}
    </p>
  );
}

export function TextField({ label, hint, error, className, ...props }: ComponentProps<"input"> & Labels) {
  return (
    <Labelled label={label} hint={hint} error={error}>
      {(control) => <input {...control} className={clsx(INPUT_CLASSES, className)} {...props} />}
    </Labelled>
  );
}
