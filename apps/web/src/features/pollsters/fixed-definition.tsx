import { stringifyYaml } from "@orzo/core/files/yaml";
import { SquareTerminal } from "lucide-react";
import { YamlEditor } from "../../editor/lazy-yaml-editor.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { draftOf, type Written, writtenOf } from "./draft.ts";
import { Workbench } from "./editor.tsx";
import { TrialCard } from "./trial-card.tsx";
import { useTrial } from "./use-trial.ts";

/** A definition from a file, or a built-in one, which can be read and tested. */
export function FixedDefinition({ name, definition, hint }: { name: string; definition: Written; hint: string }) {
  const trial = useTrial(name);
  const draft = draftOf(definition);
  return (
    <Workbench>
      <Card title="Definition" aside={<p className="text-muted text-xs">Read-only</p>}>
        <div className="px-4 pb-4">
          <YamlEditor label="Definition as YAML" value={stringifyYaml([definition])} hint={hint} />
        </div>
      </Card>
      {JSON.stringify(definition).includes('"host_command":') ? (
        <Card>
          <EmptyState icon={SquareTerminal} title="It runs a command">
            The console neither shows nor runs commands. Try it on its host, with <code>orzo pollster test</code>.
          </EmptyState>
        </Card>
      ) : (
        <TrialCard {...trial} draft={draft} onRun={() => trial.run(writtenOf(draft))} />
      )}
    </Workbench>
  );
}
