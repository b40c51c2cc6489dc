import clsx from "clsx";
import { Command } from "cmdk";
import { Check, ChevronDown, Search } from "lucide-react";
import { Popover } from "radix-ui";
import { type ComponentProps, useState } from "react";
import { Button } from "../ui/button.tsx";
import type { Option } from "../ui/select.tsx";

interface PickerProps {
  label: string;
  value: string | null;
  /** What the button shows for `value`, which need not be among the options. By default, the value itself. */
  shown?: string;
  /** The label of choosing nothing, such as "Any". */
  none: string;
  /** Undefined while they load. */
  options: Option[] | undefined;
  /** For options that the server searches. Without it, they are searched here. */
  onSearch?: (text: string) => void;
  onChange: (value: string | null) => void;
  /** Makes it a form's control, which has a label above it. */
  control?: ComponentProps<"button">;
}

/** One choice, or none, among more than a select could show. */
export function Picker({ label, value, shown, none, options, onSearch, onChange, control }: PickerProps) {
  const [open, setOpen] = useState(false);
  const [search, setSearch] = useState("");
  const wanted = search.trim().toLowerCase();
  const found = onSearch ? options : options?.filter((option) => option.label.toLowerCase().includes(wanted));

  function searchFor(text: string) {
    setSearch(text);
    onSearch?.(text);
  }
  function show(open: boolean) {
    setOpen(open);
    if (open) searchFor("");
  }
  const item = (choice: string | null, text: string, note?: string) => (
    <Command.Item
      key={choice}
      value={JSON.stringify(choice)}
      onSelect={() => {
        onChange(choice);
        setOpen(false);
      }}
      className="relative flex h-7 cursor-pointer select-none items-center justify-between gap-4 rounded pr-2 pl-7 aria-selected:bg-wash"
    >
      {choice === value && <Check className="absolute left-2 size-3.5" />}
      <span className="truncate">{text}</span>
      {note && <span className="max-w-44 shrink-0 truncate text-muted text-xs">{note}</span>}
    </Command.Item>
  );

  return (
    <Popover.Root modal open={open} onOpenChange={show}>
      <Popover.Trigger asChild>
        <Button {...control} className={clsx("min-w-0", control ? "font-normal aria-invalid:border-bad" : "max-w-64")}>
          {!control && <span className="font-normal text-muted">{label}</span>}
          <span className="mr-auto truncate">{value === null ? none : (shown ?? value)}</span>
          <ChevronDown className="text-muted" />
        </Button>
      </Popover.Trigger>
      <Popover.Portal>
        <Popover.Content
          aria-label={label}
          align="start"
          sideOffset={4}
          collisionPadding={8}
          className="floating w-88 max-w-[calc(100vw-1rem)] min-w-(--radix-popover-trigger-width)"
        >
          <Command label={`Find a ${label.toLowerCase()}`} shouldFilter={false}>
            <div className="flex items-center gap-2 border-b px-3">
              <Search className="size-3.5 shrink-0 text-muted" />
              <Command.Input
                value={search}
                onValueChange={searchFor}
                placeholder="Search"
                maxLength={200}
                className="h-9 w-full pointer-coarse:text-base outline-none placeholder:text-muted"
              />
            </div>
            <Command.List label={label} className="max-h-72 overflow-y-auto p-1">
              {wanted === "" && item(null, none)}
              {found?.map((option) => item(option.value, option.label, option.note))}
            </Command.List>
            {!found?.length && (
              <p role="status" className="px-3 pt-1 pb-3 text-muted">
                {found ? "Nothing found." : "Loading…"}
              </p>
            )}
          </Command>
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}
