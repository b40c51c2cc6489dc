import clsx from "clsx";
import { Check, Search } from "lucide-react";
import { type KeyboardEvent, useId, useState } from "react";
import { INPUT_CLASSES } from "../../ui/field.tsx";

interface Suggestion {
  value: string;
  label: string;
  note?: string | null;
  chosen?: boolean;
}

interface SuggestBoxProps {
  label: string;
  placeholder: string;
  text: string;
  onText: (text: string) => void;
  suggestions: Suggestion[];
  /** Shown in place of an empty list. */
  status: string;
  /** Stays open after a choice, for the next. */
  multiple?: boolean;
  onChoose: (value: string) => void;
}

const MAX_LENGTH = 200;

/** A search box with a list of what it finds, as ARIA's combobox pattern has it. */
export function SuggestBox({
  label,
  placeholder,
  text,
  onText,
  suggestions,
  status,
  multiple,
  onChoose,
}: SuggestBoxProps) {
  const id = useId();
  const [open, setOpen] = useState(false);
  const [wanted, setWanted] = useState(0);
  const active = Math.min(wanted, suggestions.length - 1);
  const listed = open && suggestions.length > 0;

  function choose(value: string) {
    onChoose(value);
    setOpen(Boolean(multiple));
  }

  function pressKey(event: KeyboardEvent) {
    if (event.key === "Escape") return setOpen(false);
    const step = { ArrowDown: 1, ArrowUp: -1, Enter: 0 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    if (!listed) return setOpen(true);
    if (step === 0) return choose(suggestions[active].value);
    const next = (active + step + suggestions.length) % suggestions.length;
    setWanted(next);
    document.getElementById(`${id}-${next}`)?.scrollIntoView({ block: "nearest" });
  }

  return (
    <div className="relative flex w-full items-center sm:w-80">
      <Search className="pointer-events-none absolute left-2.5 size-3.5 text-muted" />
      <input
        role="combobox"
        aria-label={label}
        aria-autocomplete="list"
        aria-expanded={listed}
        aria-controls={listed ? id : undefined}
        aria-activedescendant={listed ? `${id}-${active}` : undefined}
        placeholder={placeholder}
        maxLength={MAX_LENGTH}
        autoComplete="off"
        autoCapitalize="none"
        spellCheck={false}
        value={text}
        onChange={(event) => {
          onText(event.target.value);
          setWanted(0);
          setOpen(true);
        }}
        onClick={() => setOpen(true)}
        onBlur={() => setOpen(false)}
        onKeyDown={pressKey}
        className={clsx(INPUT_CLASSES, "pl-8")}
      />
      {open && !listed && (
        <p role="status" className="floating absolute top-9 w-full px-3 py-2 text-muted">
          {status}
        </p>
      )}
      {listed && (
        <div
          id={id}
          role="listbox"
          aria-label={label}
          aria-multiselectable={multiple}
          tabIndex={-1}
          // The focus stays in the box.
          onMouseDown={(event) => event.preventDefault()}
          className="floating absolute top-9 max-h-80 w-full overflow-y-auto p-1 sm:w-md"
        >
          {suggestions.map(({ value, label, note, chosen }, at) => (
            // biome-ignore lint/a11y/useKeyWithClickEvents: the box takes the keys
            <div
              key={value}
              id={`${id}-${at}`}
              role="option"
              tabIndex={-1}
              aria-selected={Boolean(chosen)}
              onPointerMove={() => setWanted(at)}
              onClick={() => choose(value)}
              className={clsx("flex h-7 cursor-pointer items-center gap-2 rounded px-2", at === active && "bg-wash")}
            >
              <Check className={clsx("size-3.5 shrink-0", !chosen && "invisible")} />
              <span className="truncate">{label}</span>
              <span className="ml-auto shrink-0 text-muted text-xs">{note}</span>
            </div>
          ))}
        </div>
      )}
    </div>
  );
}
