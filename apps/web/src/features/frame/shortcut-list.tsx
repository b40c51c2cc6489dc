import { Dialog } from "../../ui/dialog.tsx";
import { Keys } from "../../ui/keys.tsx";
import { useMay } from "../session/use-may.ts";
import { NAVIGATION, offered } from "./navigation.ts";
import { GO, paletteKeys } from "./shortcuts.ts";

export function ShortcutList({ onClose }: { onClose: () => void }) {
  const sections = {
    Anywhere: [
      { label: "Jump to anything", keys: paletteKeys() },
      { label: "Search this page's list", keys: ["/"] },
      { label: "Show these shortcuts", keys: ["?"] },
      { label: "Close a dialog or menu", keys: ["Esc"] },
    ],
    "Go to": offered(NAVIGATION, useMay()).flatMap(({ label, key }) => (key ? [{ label, keys: [GO, key] }] : [])),
  };
  return (
    <Dialog title="Keyboard shortcuts" width="medium" onClose={onClose}>
      <div className="grid gap-x-10 gap-y-4 sm:grid-cols-2">
        {Object.entries(sections).map(([heading, shortcuts]) => (
          <section key={heading}>
            <h3 className="mb-1 text-muted text-xs">{heading}</h3>
            <dl>
              {shortcuts.map(({ label, keys }) => (
                <div key={label} className="flex h-7 items-center justify-between gap-4">
                  <dt>{label}</dt>
                  <dd>
                    <Keys keys={keys} />
                  </dd>
                </div>
              ))}
            </dl>
          </section>
        ))}
      </div>
    </Dialog>
  );
}
