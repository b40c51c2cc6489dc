import clsx from "clsx";
import { Plus, X } from "lucide-react";
import { useId } from "react";
import { useField } from "../../form/fields.tsx";
import { Button, IconButton } from "../../ui/button.tsx";
import { FieldNote, INPUT_CLASSES } from "../../ui/field.tsx";
import type { Pair } from "./draft.ts";

interface PairsFieldProps {
  name: string;
  label: string;
  /** What one row is, such as "header". */
  noun: string;
  columns: Pair;
  hint?: string;
}

/** A mapping, as rows of a key and a value. */
export function PairsField({ name, label, noun, columns, hint }: PairsFieldProps) {
  const noteId = useId();
  const { field, error } = useField(name);
  const rows: Pair[] = field.value;
  return (
    <fieldset className="grid min-w-0 grid-cols-1 gap-1.5" aria-describedby={noteId}>
      <legend className="mb-1.5 font-medium">{label}</legend>
      {rows.map((row, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: a row's key is what is being typed
        <div key={index} className="flex gap-1.5">
          {(["key", "value"] as const).map((part) => (
            <input
              key={part}
              ref={index === 0 && part === "value" ? field.ref : undefined}
              aria-label={`${columns[part]} of ${noun} ${index + 1}`}
              placeholder={columns[part]}
              autoComplete="off"
              autoCapitalize="none"
              spellCheck={false}
              value={row[part]}
              onChange={(event) => field.onChange(rows.with(index, { ...row, [part]: event.target.value }))}
              className={clsx(INPUT_CLASSES, "min-w-0")}
            />
          ))}
          <IconButton
            icon={X}
            variant="ghost"
            label={`Remove ${noun} ${index + 1}`}
            onClick={() => field.onChange(rows.toSpliced(index, 1))}
          />
        </div>
      ))}
      <Button className="justify-self-start" onClick={() => field.onChange([...rows, { key: "", value: "" }])}>
        <Plus /> Add a {noun}
      </Button>
      <FieldNote id={noteId} hint={rows.length > 0 ? hint : undefined} error={error} />
    </fieldset>
  );
}
