"use client";

import { Menu, Search, X } from "lucide-react";
import { Dialog } from "radix-ui";
import { type ReactNode, useState } from "react";
import { IconButton } from "../../ui/button.tsx";
import { Logo } from "../../ui/logo.tsx";
import { Toaster } from "../../ui/toast.tsx";
import { ClockWarning } from "./clock-warning.tsx";
import { Palette } from "./palette.tsx";
import { ShortcutList } from "./shortcut-list.tsx";
import { type Overlay, useShortcuts } from "./shortcuts.ts";
import { Sidebar } from "./sidebar.tsx";

export function Frame({ children }: { children: ReactNode }) {
  const [overlay, setOverlay] = useState<Overlay | null>(null);
  const search = () => setOverlay("palette");
  const close = () => setOverlay(null);
  useShortcuts(setOverlay);
  return (
    <div className="min-h-dvh md:pl-56">
      <a href="#content" className="floating fixed top-2 left-2 not-focus:-translate-y-20 px-3 py-2">
        Skip to content
      </a>
      <aside className="fixed inset-y-0 left-0 w-56 border-r bg-surface max-md:hidden">
        <Sidebar onSearch={search} />
      </aside>
      <PhoneBar onSearch={search} />
      <main id="content" className="p-4 md:px-6 md:py-5">
        <ClockWarning />
        {children}
      </main>
      {overlay === "palette" && <Palette onClose={close} onHelp={() => setOverlay("shortcuts")} />}
      {overlay === "shortcuts" && <ShortcutList onClose={close} />}
      <Toaster />
    </div>
  );
}

/** On a narrow screen the sidebar opens over the page. */
function PhoneBar({ onSearch }: { onSearch: () => void }) {
  const [open, setOpen] = useState(false);
  return (
    <header className="sticky top-0 z-30 flex h-12 items-center gap-2 border-b bg-surface px-2 md:hidden">
      <Dialog.Root open={open} onOpenChange={setOpen}>
        <Dialog.Trigger asChild>
          <IconButton icon={Menu} label="Menu" variant="ghost" />
        </Dialog.Trigger>
        <Dialog.Portal>
          <Dialog.Overlay className="fixed inset-0 z-40 bg-scrim" />
          <Dialog.Content aria-describedby={undefined} className="fixed inset-y-0 left-0 z-50 w-64 border-r bg-surface">
            <Dialog.Title className="sr-only">Menu</Dialog.Title>
            <Dialog.Close asChild>
              <IconButton icon={X} label="Close" variant="ghost" className="absolute top-4.5 right-3" />
            </Dialog.Close>
            <Sidebar
              onNavigate={() => setOpen(false)}
              onSearch={() => {
                setOpen(false);
                onSearch();
              }}
            />
          </Dialog.Content>
        </Dialog.Portal>
      </Dialog.Root>
      <Logo />
      <IconButton icon={Search} label="Jump to…" variant="ghost" className="ml-auto" onClick={onSearch} />
    </header>
  );
}
