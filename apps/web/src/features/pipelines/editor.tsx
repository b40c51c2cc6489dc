import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { LoaderCircle, Workflow } from "lucide-react";
import { useEffect, useState } from "react";
import { api, codeOf, describeError, refresh, trpc } from "../../api/trpc.ts";
import { YamlEditor } from "../../editor/lazy-yaml-editor.tsx";
import { useDialog } from "../../form/use-dialog.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Confirm } from "../../ui/confirm.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Notice } from "../../ui/notice.tsx";
import { toast } from "../../ui/toast.tsx";
import { useDebounced } from "../../ui/use-debounced.ts";
import { Diagram } from "./diagram.tsx";
import type { Definition, Kind } from "./pipeline.ts";

const HINTS = {
  file: "It is changed in its file, which is read again within seconds. Credentials are shown as ****.",
  console: "Checked as you type. Credentials come back as ****, and are kept while their URL is unchanged.",
};

/** What the server makes of a text, once typing pauses. */
function useCheck(kind: Kind, edited: string | undefined) {
  const text = useDebounced(edited, 500);
  const { data, error, isPlaceholderData } = useQuery({
    queryKey: ["pipeline check", kind, text],
    queryFn: () => api.pipelines.validate.mutate({ kind, text: text ?? "" }),
    enabled: text !== undefined,
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  if (edited === undefined) return {};
  const isCurrent = text === edited && !isPlaceholderData;
  const fault = error ? { cause: describeError(error) } : (data?.fault ?? undefined);
  return { fault: isCurrent ? fault : undefined, pipelines: data?.pipelines };
}

function useWarningOnUnload(active: boolean) {
  useEffect(() => {
    if (!active) return;
    const warn = (event: Event) => event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [active]);
}

export function Editor({ definition }: { definition: Definition }) {
  const { kind, file, origin } = definition;
  const { dialog, open, close } = useDialog("reset");
  // It keeps the version that it began from, so that it can't replace a later one unseen.
  const [draft, setDraft] = useState<{ text: string; version: number }>();
  const { text, version } = draft ?? definition;
  const { fault, pipelines = definition.pipelines } = useCheck(kind, draft?.text);
  useWarningOnUnload(draft !== undefined);

  async function store(text: string | null, message: string) {
    await api.pipelines.save.mutate({ kind, text, version });
    await refresh(trpc.pipelines);
    setDraft((latest) => (latest && latest !== draft ? { ...latest, version: version + 1 } : undefined));
    toast(message);
  }
  const save = useMutation({ mutationFn: () => store(text, "Saved. Every node follows within seconds.") });
  function edit(text: string | undefined) {
    setDraft(text === undefined || text === definition.text ? undefined : { text, version });
    if (!save.isPending) save.reset();
  }

  return (
    <div className="grid grid-cols-1 items-start gap-4 xl:grid-cols-[minmax(0,3fr)_minmax(0,2fr)]">
      <div className="grid grid-cols-1 gap-3 xl:sticky xl:top-4">
        <YamlEditor
          label="Definition"
          value={text}
          onChange={file ? undefined : edit}
          hint={file ? HINTS.file : HINTS.console}
          fault={fault}
        />
        {save.error && (
          <Notice tone="bad">
            Not saved. {fault ? "Mend the marked line first." : describeError(save.error)}
            {codeOf(save.error) === "CONFLICT" && ". Copy your changes, then discard them to see that version."}
          </Notice>
        )}
        {!file && (
          <div className="flex flex-wrap gap-2">
            <Button variant="primary" disabled={!draft} onClick={() => save.isPending || save.mutate()}>
              {save.isPending && <LoaderCircle className="motion-safe:animate-spin" />} Save
            </Button>
            <Button disabled={!draft} onClick={() => edit(undefined)}>
              Discard changes
            </Button>
            {origin === "saved" && (
              <Button variant="ghost" className="ml-auto" onClick={() => open("reset")}>
                Reset to default
              </Button>
            )}
          </div>
        )}
      </div>
      <Card title={draft ? "As edited" : "In force"}>
        {pipelines.map((pipeline) => (
          <Diagram key={pipeline.name} kind={kind} pipeline={pipeline} />
        ))}
        {pipelines.length === 0 && (
          <EmptyState icon={Workflow} title="Nothing to draw">
            The pipelines show here once the text has a source, a sink and no fault.
          </EmptyState>
        )}
      </Card>
      {dialog && origin === "saved" && (
        <Confirm
          title="Reset to the shipped pipelines?"
          action="Reset"
          onConfirm={() => store(null, "The shipped pipelines are in force")}
          onClose={close}
        >
          The saved text is lost, with its credentials, and its outside publishers get nothing more.
        </Confirm>
      )}
    </div>
  );
}
