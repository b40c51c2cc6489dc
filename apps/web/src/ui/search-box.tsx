import clsx from "clsx";
import { Search } from "lucide-react";
import { useEffect, useRef } from "react";
import { INPUT_CLASSES } from "./field.tsx";

const MAX_LENGTH = 200;

interface SearchBoxProps {
  label: string;
  placeholder: string;
  value: string;
  onChange: (text: string) => void;
}

/** A page's one search box; "/" moves the focus to it. */
export function SearchBox({ label, placeholder, value, onChange }: SearchBoxProps) {
  const input = useRef<HTMLInputElement>(null);

  useEffect(() => {
    function focusOnSlash(event: KeyboardEvent) {
      const typing = event.target instanceof HTMLElement && event.target.matches("input, textarea, [contenteditable]");
      if (event.key !== "/" || typing || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      input.current?.focus();
    }
    document.addEventListener("keydown", focusOnSlash);
    return () => document.removeEventListener("keydown", focusOnSlash);
  }, []);

  return (
    <div className="relative flex w-full items-center sm:w-80">
      <Search className="pointer-events-none absolute left-2.5 size-3.5 text-muted" />
      <input
        ref={input}
        type="search"
        aria-label={label}
        aria-keyshortcuts="/"
        placeholder={placeholder}
        maxLength={MAX_LENGTH}
        spellCheck={false}
        value={value}
        onChange={(event) => onChange(event.target.value)}
        className={clsx(INPUT_CLASSES, "pl-8")}
      />
      {!value && (
        <kbd className="pointer-events-none absolute right-2 pointer-coarse:hidden rounded border px-1.5 font-sans text-muted text-xs">
          /
        </kbd>
      )}
    </div>
  );
}
