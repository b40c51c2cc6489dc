import { useQuery } from "@tanstack/react-query";
import { Trash2 } from "lucide-react";
import { useState } from "react";
import { z } from "zod";
import { api, type Outputs, refresh, trpc } from "../../api/trpc.ts";
import { TextAreaField } from "../../form/fields.tsx";
import { Form } from "../../form/form.tsx";
import { useForm } from "../../form/use-form.ts";
import { indentJson } from "../../format/json.ts";
import { formatCount } from "../../format/quantity.ts";
import { Time } from "../../time/time.tsx";
import { Button } from "../../ui/button.tsx";
import { Confirm } from "../../ui/confirm.tsx";
import { Dialog } from "../../ui/dialog.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Notice } from "../../ui/notice.tsx";
import { toast } from "../../ui/toast.tsx";

type Letter = Outputs["deadLetters"]["get"];

const schema = z.object({ body: z.string().trim().min(1) });

/** What is not JSON stays as it came, since its fault may be in its spacing. */
function readable(body: string): string {
  try {
    JSON.parse(body);
    return indentJson(body);
  } catch {
    return body;
  }
}

export function LetterDialog({ id, onClose }: { id: string; onClose: () => void }) {
  const query = useQuery(trpc.deadLetters.get.queryOptions({ id }, { staleTime: Infinity, gcTime: 0 }));
  const about = query.data && (
    <>
      {query.data.origin} · <Time time={query.data.receivedAt} />
    </>
  );
  return (
    <Dialog title="Dead letter" description={about} width="wide" holdsInput onClose={onClose}>
      <Loaded query={query} what="the dead letter" height="h-96">
        {(letter) => <ReplayForm letter={letter} onClose={onClose} />}
      </Loaded>
    </Dialog>
  );
}

function ReplayForm({ letter: { id, reason, body, truncated }, onClose }: { letter: Letter; onClose: () => void }) {
  const [deleting, setDeleting] = useState(false);
  const [shown] = useState(() => readable(body));

  async function finish(message: string) {
    await refresh(trpc.deadLetters.list);
    toast(message);
    onClose();
  }
  const form = useForm({
    schema,
    defaults: { body: shown },
    async submit({ body }) {
      const { samples, events } = await api.deadLetters.replay.mutate({ id, body: body === shown ? undefined : body });
      await finish(`Replayed: ${formatCount(samples, "sample")} and ${formatCount(events, "event")}`);
    },
  });

  return (
    <>
      <Notice tone="warn">{reason}</Notice>
      {truncated && <Notice tone="warn">It was too long to keep whole, so this is only its beginning.</Notice>}
      <Form
        form={form}
        action="Replay"
        onCancel={onClose}
        aside={
          <Button variant="ghost" className="mr-auto" onClick={() => setDeleting(true)}>
            <Trash2 /> Delete
          </Button>
        }
      >
        <TextAreaField
          name="body"
          label="Notification"
          hint="Correct it here if need be. It leaves the list once it is taken. Its secrets were removed."
          rows={16}
          className="font-mono text-xs leading-5"
        />
      </Form>
      {deleting && (
        <Confirm
          title="Delete this dead letter?"
          action="Delete dead letter"
          onConfirm={() => api.deadLetters.delete.mutate({ ids: [id] }).then(() => finish("Deleted 1 dead letter"))}
          onClose={() => setDeleting(false)}
        >
          There is no other copy of it, so the usage that it reports will never be metered.
        </Confirm>
      )}
    </>
  );
}
