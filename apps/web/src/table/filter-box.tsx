import { FilterSyntaxError, parseFilterText } from "@orzo/core/query/filter-text";
import clsx from "clsx";
import { ListFilter } from "lucide-react";
import { type FormEvent, useId, useRef, useState } from "react";
import { INPUT_CLASSES } from "../ui/field.tsx";

const MAX_LENGTH = 1000;

function faultIn(text: string): { message: string; position: number } | null {
  try {
    if (text.trim() !== "") parseFilterText(text);
    return null;
  } catch (error) {
    if (!(error instanceof FilterSyntaxError)) throw error;
    return { message: error.message.replace(/^Invalid filter: | \(at char \d+\)$/g, ""), position: error.position };
  }
}

interface FilterBoxProps {
  label: string;
  placeholder: string;
  example: string;
  fields: string[];
  /** Follows the list of fields. */
  advice?: string;
  /** The filter in force. */
  value: string;
  /** Why the server refused `value`. */
  refusal: string | undefined;
  onChange: (filter: string) => void;
}

/** A filter string of the v1 API. Enter applies it, or puts the cursor at its first fault. */
export function FilterBox({ label, placeholder, example, fields, advice, value, refusal, onChange }: FilterBoxProps) {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [draft, setDraft] = useState({ of: value, text: value, tried: false });
  if (draft.of !== value) setDraft({ of: value, text: value, tried: false });
  const { text } = draft;
  const fault = draft.tried ? faultIn(text) : null;
  const error = fault ? `${fault.message}, at character ${fault.position + 1}.` : text === value ? refusal : undefined;

  function apply(event: FormEvent) {
    event.preventDefault();
    const fault = faultIn(text);
    if (!fault) return onChange(text.trim());
    setDraft({ ...draft, tried: true });
    input.current?.setSelectionRange(fault.position, fault.position + 1);
  }
  function edit(text: string) {
    setDraft({ ...draft, text, tried: false });
    if (text === "") onChange("");
  }

  return (
    <form onSubmit={apply} className="group relative min-w-0 grow basis-72">
      <ListFilter className="pointer-events-none absolute top-2.25 left-2.5 size-3.5 text-muted" />
      <input
        ref={input}
        aria-label={label}
        aria-invalid={Boolean(error)}
        aria-describedby={id}
        placeholder={placeholder}
        enterKeyHint="search"
        maxLength={MAX_LENGTH}
        spellCheck={false}
        autoCapitalize="none"
        autoComplete="off"
        value={text}
        onChange={(event) => edit(event.target.value)}
        className={clsx(INPUT_CLASSES, "pl-8", text && "font-mono text-xs")}
      />
      {error ? (
        <p id={id} role="alert" className="wrap-anywhere mt-1.5 text-bad text-xs">
          {error}
        </p>
      ) : (
        <div
          id={id}
          className={clsx(
            "floating wrap-anywhere absolute inset-x-0 top-9 hidden gap-1 p-3 text-muted text-xs",
            (text !== value || text === "") && "group-focus-within:grid",
          )}
        >
          <p>
            Press Enter to apply a filter such as <code className="text-ink">{example}</code>. There are also{" "}
            <code className="text-ink">or</code>, <code className="text-ink">not</code> and{" "}
            <code className="text-ink">in [1, 2]</code>.
          </p>
          <p>
            Fields: <code className="text-ink">{fields.join(", ")}</code>. {advice}
          </p>
        </div>
      )}
    </form>
  );
}
