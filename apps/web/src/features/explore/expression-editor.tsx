import { CHART_LIMITS } from "@orzo/core/query/chart-query";
import { ExpressionError, parseExpression } from "@orzo/core/query/language";
import { Play } from "lucide-react";
import { useMemo } from "react";
import { CodeEditor, type Problem } from "../../editor/code-editor.tsx";
import { Button } from "../../ui/button.tsx";
import { useDebounced } from "../../ui/use-debounced.ts";
import { expressionLanguage } from "./expression-language.ts";
import { useDraft } from "./use-draft.ts";

function problemIn(text: string): Problem | undefined {
  if (text.trim() === "") return undefined;
  if (text.length > CHART_LIMITS.expression)
    return { message: `A chart's expression may have ${CHART_LIMITS.expression} characters` };
  try {
    parseExpression(text);
  } catch (error) {
    if (error instanceof ExpressionError) return error;
    throw error;
  }
}

interface ExpressionEditorProps {
  /** The one that was last run, and the server's objection to it. */
  expression: string;
  refusal?: Problem;
  /** Null where metrics are named by id. */
  resourceType: string | null;
  onRun: (expression: string) => void;
}

export function ExpressionEditor({ expression, refusal, resourceType, onRun }: ExpressionEditorProps) {
  const [draft, setDraft] = useDraft(expression);
  const extensions = useMemo(() => expressionLanguage(resourceType), [resourceType]);
  // Half a word is no mistake yet.
  const paused = useDebounced(draft, 700) === draft;
  const problem = draft === expression ? (problemIn(draft) ?? refusal) : paused ? problemIn(draft) : undefined;
  const run = (text: string) => text.length <= CHART_LIMITS.expression && onRun(text);
  return (
    <div className="flex items-start gap-2">
      <CodeEditor
        label="Expression"
        value={draft}
        onChange={setDraft}
        onSubmit={run}
        extensions={extensions}
        placeholder={resourceType === null ? "(metric ID mean)" : "(aggregate sum (metric memory.usage mean))"}
        hint="Enter runs, Shift+Enter adds a line, Ctrl+Space suggests."
        problem={problem}
      />
      <Button variant="primary" onClick={() => run(draft)}>
        <Play /> Run
      </Button>
    </div>
  );
}
