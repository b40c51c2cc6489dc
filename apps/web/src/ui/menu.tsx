import clsx from "clsx";
import { Ellipsis, type LucideIcon } from "lucide-react";
import { DropdownMenu } from "radix-ui";
import { type ReactElement, useRef } from "react";
import { IconButton } from "./button.tsx";

export interface MenuItem {
  label: string;
  icon?: LucideIcon;
  danger?: boolean;
  onSelect: () => void;
}

interface MenuProps {
  /** Names the button: "Actions for low". */
  label: string;
  /** Write `mayDelete && {…}` for what not everyone may do. Without items there is no button. */
  items: (MenuItem | false | null | undefined)[];
  /** A button, in place of the three dots. */
  trigger?: ReactElement;
}

export function Menu({ label, items, trigger }: MenuProps) {
  const chosen = useRef<MenuItem>(null);
  const button = useRef<HTMLButtonElement>(null);
  const shown = items.filter((item): item is MenuItem => Boolean(item));
  if (shown.length === 0) return null;

  // An item acts once the focus is back on the button, so that a dialog that it opens returns it there.
  function act(event: Event) {
    const item = chosen.current;
    if (!item) return;
    chosen.current = null;
    event.preventDefault();
    button.current?.focus();
    item.onSelect();
  }

  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger ref={button} asChild aria-label={label}>
        {trigger ?? <IconButton icon={Ellipsis} label={label} variant="ghost" className="-my-1.5 align-middle" />}
      </DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content
          align="end"
          sideOffset={4}
          collisionPadding={8}
          onCloseAutoFocus={act}
          className="floating min-w-40 p-1 outline-none"
        >
          {shown.map((item) => (
            <DropdownMenu.Item
              key={item.label}
              onSelect={() => {
                chosen.current = item;
              }}
              className={clsx(
                "flex h-8 cursor-pointer select-none items-center gap-2 rounded px-2 outline-none data-highlighted:bg-wash",
                item.danger && "text-bad",
              )}
            >
              {item.icon && <item.icon className={clsx("size-3.5", !item.danger && "text-muted")} />}
              {item.label}
            </DropdownMenu.Item>
          ))}
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
  );
}
