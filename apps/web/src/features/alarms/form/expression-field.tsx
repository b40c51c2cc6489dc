import { useMemo } from "react";
import { CodeEditor } from "../../../editor/code-editor.tsx";
import { useField } from "../../../form/fields.tsx";
import { expressionLanguage } from "../../explore/expression-language.ts";

/** `resourceType` is null where metrics are named by id. */
export function ExpressionField({ name, resourceType }: { name: string; resourceType: string | null }) {
  const { field, error } = useField(name);
  const extensions = useMemo(() => expressionLanguage(resourceType), [resourceType]);
  return (
    <div className="grid grid-cols-1 gap-1.5">
      <span className="font-medium">Expression</span>
      <CodeEditor
        label="Expression"
        value={field.value}
        onChange={field.onChange}
        extensions={extensions}
        placeholder={resourceType === null ? "(metric ID mean)" : "(aggregate sum (metric memory.usage mean))"}
        hint="It fires if any of its series does. Ctrl+Space suggests."
        problem={error ? { message: error } : undefined}
      />
    </div>
  );
}
