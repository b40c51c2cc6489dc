import { Plus, X } from "lucide-react";
import { useFieldArray, useFormContext, useWatch } from "react-hook-form";
import { Field } from "../../form/fields.tsx";
import { describeDuration } from "../../time/duration.ts";
import { Button, IconButton } from "../../ui/button.tsx";
import { completed, type Draft, EMPTY_ITEM, type ItemDraft } from "./draft.ts";
import { timespanOf } from "./policy.ts";

const COLUMNS = [
  { part: "granularity", label: "Granularity", example: "e.g. 5m" },
  { part: "points", label: "Points", example: "" },
  { part: "timespan", label: "Timespan", example: "e.g. 30d" },
] as const;

/** What follows from the parts that are filled in. */
function workedOut(draft: ItemDraft): ItemDraft | null {
  const item = completed(draft);
  return (
    item && {
      granularity: `= ${describeDuration(item.granularity)}`,
      points: item.points === null ? "no limit" : `= ${item.points.toLocaleString("en")}`,
      timespan: item.points === null ? "for ever" : `= ${describeDuration(timespanOf(item))}`,
    }
  );
}

/** A row for each granularity. With `fixed`, only how long each is kept can change. */
export function DefinitionFields({ fixed }: { fixed: boolean }) {
  const { control, setValue } = useFormContext<Draft>();
  const { fields, append, remove } = useFieldArray({ control, name: "definition" });
  const drafts = useWatch({ control, name: "definition" });

  /** Typing the third part frees another to be worked out, so that the three never disagree. */
  function makeRoom(index: number, typed: keyof ItemDraft) {
    if (COLUMNS.some(({ part }) => part !== typed && drafts[index][part] === "")) return;
    setValue(`definition.${index}.${typed === "points" ? "timespan" : "points"}`, "");
  }

  return (
    <div className="grid gap-2">
      {fields.map(({ id }, index) => {
        const derived = workedOut(drafts[index] ?? EMPTY_ITEM);
        return (
          <fieldset key={id} aria-label={`Row ${index + 1}`} className="flex min-w-0 items-start gap-2">
            <div className={`grid flex-1 grid-cols-3 gap-2 ${index > 0 ? "[&_label]:sr-only" : ""}`}>
              {COLUMNS.map(({ part, label, example }) => (
                <Field
                  key={part}
                  name={`definition.${index}.${part}`}
                  label={label}
                  placeholder={derived?.[part] ?? example}
                  disabled={fixed && part === "granularity"}
                  className="disabled:bg-wash disabled:shadow-none"
                  onInput={() => makeRoom(index, part)}
                />
              ))}
            </div>
            {!fixed && fields.length > 1 && (
              <IconButton
                icon={X}
                label={`Remove row ${index + 1}`}
                variant="ghost"
                className={index === 0 ? "mt-6.5" : undefined}
                onClick={() => remove(index)}
              />
            )}
          </fieldset>
        );
      })}
      <div className="flex flex-wrap items-center justify-between gap-x-4 gap-y-2">
        <p className="text-muted text-xs">
          {fixed ? "Give points or a timespan, or neither" : "Fill in any two, or a granularity alone"} to keep it for
          ever.
        </p>
        {!fixed && (
          <Button onClick={() => append(EMPTY_ITEM)}>
            <Plus /> Add granularity
          </Button>
        )}
      </div>
    </div>
  );
}
