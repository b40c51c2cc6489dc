import { Command } from "cmdk";
import { Search } from "lucide-react";
import { useState } from "react";
import { describeError } from "../../api/trpc.ts";
import { Modal, ModalTitle } from "../../ui/dialog.tsx";
import { Keys } from "../../ui/keys.tsx";
import { useCommands } from "./use-commands.ts";

const MAX_LENGTH = 200;

export function Palette({ onClose, onHelp }: { onClose: () => void; onHelp: () => void }) {
  const [text, setText] = useState("");
  const [chosen, setChosen] = useState("");
  const { groups, searching, error } = useCommands(text, onHelp);
  const ids = groups.flatMap(([, commands]) => commands.map(({ id }) => id));

  function status() {
    if (error) return `Could not search metrics and resources. ${describeError(error)}`;
    if (searching) return "Searching metrics and resources…";
    return ids.length === 0 ? "Nothing has that name. Try fewer words." : "↑ ↓ to choose, Enter to open, Esc to close";
  }

  return (
    <Modal width="medium" onClose={onClose}>
      <ModalTitle className="sr-only">Command palette</ModalTitle>
      <Command
        label="Jump to"
        loop
        shouldFilter={false}
        vimBindings={false}
        value={ids.includes(chosen) ? chosen : (ids[0] ?? "")}
        onValueChange={setChosen}
      >
        <div className="flex items-center gap-2.5 px-4">
          <Search className="size-4 shrink-0 text-muted" />
          <Command.Input
            value={text}
            onValueChange={setText}
            maxLength={MAX_LENGTH}
            placeholder="A page, an action, a metric or a resource"
            className="h-12 min-w-0 flex-1 pointer-coarse:text-base outline-none placeholder:text-muted"
          />
        </div>
        <Command.List
          hidden={ids.length === 0}
          className="max-h-[min(27rem,60dvh)] scroll-py-8 overflow-y-auto border-t p-1.5"
        >
          {groups.map(([heading, commands]) => (
            <Command.Group key={heading} heading={<p className="px-2.5 pt-2 pb-1 text-muted text-xs">{heading}</p>}>
              {commands.map(({ id, label, icon: Icon, note, keys, run }) => (
                <Command.Item
                  key={id}
                  value={id}
                  onSelect={() => {
                    onClose();
                    run();
                  }}
                  className="flex h-8 cursor-pointer items-center gap-2.5 rounded-md px-2.5 aria-selected:bg-wash"
                >
                  <Icon className="size-4 shrink-0 text-muted" />
                  <span className="truncate">{label}</span>
                  <span className="min-w-0 flex-1 truncate text-muted">{note}</span>
                  {keys && (
                    <span aria-hidden="true" className="pointer-coarse:hidden">
                      <Keys keys={keys} />
                    </span>
                  )}
                </Command.Item>
              ))}
            </Command.Group>
          ))}
        </Command.List>
        <p role="status" className="border-t px-4 py-2 text-muted text-xs">
          {status()}
        </p>
      </Command>
    </Modal>
  );
}
