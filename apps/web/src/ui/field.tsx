import clsx from "clsx";
import { type ComponentProps, type ReactNode, useId } from "react";

// Phones zoom in on an input whose text is under 16px.
export const INPUT_CLASSES = clsx(
  "h-8 w-full rounded-md border border-edge bg-surface px-2.5 shadow-raised -outline-offset-1",
  "placeholder:text-muted aria-invalid:border-bad aria-invalid:outline-bad pointer-coarse:text-base",
);

interface TextFieldProps extends ComponentProps<"input"> {
  label: string;
  hint?: ReactNode;
  /** Takes the hint's place. */
  error?: string;
}

export function TextField({ label, hint, error, ...props }: TextFieldProps) {
  const id = useId();
  const note = error ?? hint;
  return (
    <div className="grid gap-1.5">
      <label htmlFor={id} className="font-medium">
        {label}
      </label>
      <input
        id={id}
        aria-invalid={Boolean(error)}
        aria-describedby={note ? `${id}-note` : undefined}
        className={INPUT_CLASSES}
        {...props}
      />
      {note && (
        <p
          id={`${id}-note`}
          role={error ? "alert" : undefined}
          className={clsx("wrap-anywhere text-xs", error ? "text-bad" : "text-muted")}
        >
          {note}
        </p>
      )}
    </div>
  );
}
