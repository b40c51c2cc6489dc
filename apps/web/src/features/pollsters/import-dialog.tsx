import { decodeFile } from "@orzo/core/files/decode";
import { importSchema, MAX_IMPORT_LENGTH } from "@orzo/core/polling/stored/schemas";
import { FileUp } from "lucide-react";
import { useRef, useState } from "react";
import { api, refresh, trpc } from "../../api/trpc.ts";
import { CheckboxField, TextAreaField } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { useForm } from "../../form/use-form.ts";
import { formatCount } from "../../format/quantity.ts";
import { Button } from "../../ui/button.tsx";
import { Dialog, DialogActions } from "../../ui/dialog.tsx";
import { Notice } from "../../ui/notice.tsx";
import { toast } from "../../ui/toast.tsx";

export function ImportDialog({ onClose }: { onClose: () => void }) {
  const chooser = useRef<HTMLInputElement>(null);
  const [outcome, setOutcome] = useState<{ title: string; warnings: string[] }>();
  const form = useForm({
    schema: importSchema,
    defaults: { text: "", replace: false },
    async submit(input) {
      const { names, warnings } = await api.pollsters.import.mutate(input);
      await refresh(trpc.pollsters);
      const title = `Imported ${formatCount(names.length, "pollster")}`;
      if (warnings.length > 0) return setOutcome({ title, warnings });
      toast(title);
      onClose();
    },
  });

  async function read(input: HTMLInputElement) {
    const file = input.files?.[0];
    if (!file) return;
    // UTF-16 takes two bytes a character.
    if (file.size > 2 * MAX_IMPORT_LENGTH) return form.setError("text", { message: `${file.name} is over 512 KiB` });
    const { text } = decodeFile(new Uint8Array(await file.arrayBuffer()));
    form.setValue("text", text, { shouldDirty: true, shouldValidate: true });
    input.value = "";
  }

  if (outcome) {
    return (
      <Dialog title={outcome.title} width="medium" onClose={onClose}>
        <Notice tone="warn" className="whitespace-pre-line">
          {outcome.warnings.join("\n")}
        </Notice>
        <DialogActions>
          <Button onClick={onClose}>Done</Button>
        </DialogActions>
      </Dialog>
    );
  }
  return (
    <FormDialog
      title="Import pollsters"
      description="Definitions as in Ceilometer's pollsters.d. If one has a fault, none is stored."
      width="wide"
      form={form}
      action="Import"
      onClose={onClose}
    >
      <div className="whitespace-pre-line">
        <TextAreaField name="text" label="YAML" rows={14} className="font-mono" placeholder="- name: job.size" />
      </div>
      <div className="flex flex-wrap items-center justify-between gap-3">
        <Button onClick={() => chooser.current?.click()}>
          <FileUp /> Choose a file
        </Button>
        <input ref={chooser} type="file" hidden onChange={(event) => read(event.target)} />
        <CheckboxField name="replace" label="Replace stored pollsters of the same names" />
      </div>
    </FormDialog>
  );
}
