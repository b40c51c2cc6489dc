import { BellOff, CircleCheck, Pause, Pencil, Play, Trash2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState } from "react";
import { api, queryClient, trpc } from "../../api/trpc.ts";
import { Button, ButtonLink } from "../../ui/button.tsx";
import { Confirm } from "../../ui/confirm.tsx";
import { Menu } from "../../ui/menu.tsx";
import { toast } from "../../ui/toast.tsx";
import { act } from "./act.ts";
import { type Alarm, alarmPath, PARENT } from "./alarm.ts";
import { SilenceDialog } from "./silence-dialog.tsx";

export function AlarmActions({ alarm }: { alarm: Alarm }) {
  const { id, name, enabled, type, state } = alarm;
  const router = useRouter();
  const [open, setOpen] = useState<"silence" | "delete">();
  const close = () => setOpen(undefined);
  if (!alarm.mayChange) return null;

  const toggle = () =>
    act(api.alarms.update.mutate({ id, enabled: !enabled }), `${enabled ? "Disabled" : "Enabled"} ${name}`);
  const reset = () => act(api.alarms.setState.mutate({ id, state: "ok" }), `Reset ${name}`);

  async function remove() {
    await api.alarms.delete.mutate({ id });
    queryClient.removeQueries({ queryKey: trpc.alarms.pathKey(), type: "inactive" });
    toast(`Deleted ${name}`);
    router.push(PARENT.href);
  }

  return (
    <div className="flex items-center gap-2">
      {!alarm.silence && (
        <Button onClick={() => setOpen("silence")}>
          <BellOff /> Silence
        </Button>
      )}
      <ButtonLink href={alarmPath(id, "edit")} prefetch={false}>
        <Pencil /> Edit
      </ButtonLink>
      <Menu
        label="More actions"
        items={[
          type === "event" && state === "alarm" && { label: "Reset to OK", icon: CircleCheck, onSelect: reset },
          { label: enabled ? "Disable" : "Enable", icon: enabled ? Pause : Play, onSelect: toggle },
          { label: "Delete alarm", icon: Trash2, danger: true, onSelect: () => setOpen("delete") },
        ]}
      />
      {open === "silence" && <SilenceDialog alarm={alarm} onClose={close} />}
      {open === "delete" && (
        <Confirm title={`Delete ${name}?`} name={name} action="Delete alarm" onConfirm={remove} onClose={close}>
          Nothing will watch its rule any more. To stop it only for a while, silence or disable it.
        </Confirm>
      )}
    </div>
  );
}
