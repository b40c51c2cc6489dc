import { saveSchema } from "@orzo/core/polling/stored/schemas";
import { useRouter } from "next/navigation";
import { parseAsStringLiteral, useQueryState } from "nuqs";
import { type ReactNode, useState } from "react";
import { api, describeError, fieldOf, refresh, trpc } from "../../api/trpc.ts";
import { YamlEditor } from "../../editor/lazy-yaml-editor.tsx";
import { Form } from "../../form/form.tsx";
import { useForm } from "../../form/use-form.ts";
import { Card } from "../../ui/card.tsx";
import { Segmented } from "../../ui/segmented.tsx";
import { toast } from "../../ui/toast.tsx";
import { DefinitionFields } from "./definition-fields.tsx";
import { type Attribute, type Draft, draftOf, type Written, writtenOf } from "./draft.ts";
import { pollsterPath } from "./pollster.ts";
import { TrialCard } from "./trial-card.tsx";
import { useTrial } from "./use-trial.ts";
import { useYaml } from "./use-yaml.ts";

const VIEWS = [
  { value: "form", label: "Form" },
  { value: "yaml", label: "YAML" },
] as const;

const VIEW = parseAsStringLiteral(["form", "yaml"] as const).withDefault("form");

const toField = (path: string) => path.replace(/^definition\.?/, "").replace("authentication_object", "module");

export const Workbench = ({ children }: { children: ReactNode }) => (
  <div className="grid grid-cols-1 items-start gap-4 lg:grid-cols-[25rem_minmax(0,1fr)]">{children}</div>
);

interface EditorProps {
  initial: Written;
  /** The stored version that is being edited. */
  replaces?: { name: string; revision: string };
}

/** A definition as a form or as YAML, beside its test. */
export function Editor({ initial, replaces }: EditorProps) {
  const router = useRouter();
  const [view, setView] = useQueryState("view", VIEW);
  const [defaults] = useState(() => draftOf(initial));
  const trial = useTrial(replaces?.name);
  const form = useForm({
    schema: saveSchema,
    defaults,
    toInput: (draft: Draft) => ({ definition: writtenOf(draft), replaces }),
    toField,
    async submit(input) {
      if (yaml.unreadable && view === "yaml") throw new Error("Mend the YAML first");
      const { name } = await api.pollsters.save.mutate(input);
      if (name !== replaces?.name) router.replace(pollsterPath(name));
      await refresh(trpc.pollsters);
      toast(`Saved ${name}`);
    },
  });
  const draft = form.watch();
  const yaml = useYaml(draft, change);

  function change(changes: Partial<Draft>) {
    for (const [name, value] of Object.entries(changes))
      form.setValue(name as keyof Draft, value, { shouldDirty: true });
    form.clearErrors(Object.keys(changes) as (keyof Draft)[]);
  }

  async function test() {
    if (yaml.unreadable && view === "yaml") return toast("Mend the YAML first", "bad");
    form.clearErrors();
    const { error } = await trial.run(writtenOf(form.getValues()));
    const field = toField(fieldOf(error) ?? "").split(".")[0];
    if (!error || !Object.hasOwn(defaults, field)) return;
    const message = describeError(error).replace(/^\S+: (.)/, (_, letter) => letter.toUpperCase());
    form.setError(field as Attribute, { message }, { shouldFocus: true });
  }

  function pick(changes: Partial<Draft>) {
    change(changes);
    void test();
  }

  const views = (
    <div className="-my-1">
      <Segmented label="View" value={view} options={VIEWS} onChange={setView} />
    </div>
  );
  return (
    <Workbench>
      <Card title="Definition" aside={views}>
        <Form form={form} action={replaces ? "Save changes" : "Save pollster"} className="px-4 pb-4">
          {view === "form" ? (
            <DefinitionFields draft={draft} onChange={change} />
          ) : (
            <YamlEditor
              label="Definition as YAML"
              value={yaml.text}
              onChange={yaml.change}
              fault={yaml.fault}
              hint="As in Ceilometer's pollsters.d. Comments are not stored."
            />
          )}
        </Form>
      </Card>
      <TrialCard {...trial} draft={draft} onRun={test} onPick={pick} />
    </Workbench>
  );
}
