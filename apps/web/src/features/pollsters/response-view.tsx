import { useMemo, useState } from "react";
import { formatCount } from "../../format/quantity.ts";
import { Segmented } from "../../ui/segmented.tsx";
import { Select } from "../../ui/select.tsx";
import type { Draft } from "./draft.ts";
import { ResponseTree } from "./response-tree.tsx";
import type { Trial } from "./use-trial.ts";

const VIEWS = [
  { value: "fields", label: "Fields" },
  { value: "raw", label: "Raw" },
] as const;

/** Undefined if it has no fields to show. */
function bodyOf(outline: string | null): unknown {
  try {
    const body = JSON.parse(outline ?? "");
    return typeof body === "object" && Object.keys(body).length > 0 ? body : undefined;
  } catch {
    return undefined;
  }
}

interface ResponseViewProps {
  trial: Trial;
  draft: Draft;
  onPick?: (change: Partial<Draft>) => void;
}

export function ResponseView({ trial: { responses, counts }, draft, onPick }: ResponseViewProps) {
  const [chosen, choose] = useState(0);
  const [view, setView] = useState<"fields" | "raw">("fields");
  const index = chosen < responses.length ? chosen : 0;
  const { origin, status, text, truncated, outline } = responses[index];
  const body = useMemo(() => (status < 300 ? bodyOf(outline) : undefined), [status, outline]);
  const showsFields = body !== undefined && view === "fields";
  return (
    <section aria-label="Response" className="flex min-h-0 min-w-0 flex-col border-t">
      <div className="grid grid-cols-1 gap-1 px-4 pt-3 pb-2">
        <div className="flex min-h-7 flex-wrap items-center justify-between gap-2">
          {responses.length > 1 ? (
            <Select
              label="Response"
              value={String(index)}
              options={responses.map(({ field }, at) => ({
                value: String(at),
                label: `${at + 1} of ${counts.responses}`,
                note: field ?? undefined,
              }))}
              onChange={(value) => choose(Number(value))}
            />
          ) : (
            <h3 className="font-medium">Response</h3>
          )}
          {body !== undefined && <Segmented label="Response as" value={view} options={VIEWS} onChange={setView} />}
        </div>
        <p className="wrap-anywhere text-muted text-xs">
          <span className={status < 300 ? "font-medium text-good" : "font-medium text-bad"}>{status}</span> from{" "}
          {origin}
        </p>
        {(showsFields || truncated) && (
          <p className="text-muted text-xs">
            {showsFields
              ? `${onPick ? "Click a field to use it. " : ""}Lists show up to 10 items.`
              : `These are its first ${formatCount(text.length, "character")}.`}
          </p>
        )}
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls */}
      <div tabIndex={0} className="min-h-0 grow overflow-y-auto px-3 pb-2 -outline-offset-2 max-xl:max-h-96">
        {showsFields ? (
          <ResponseTree body={body} draft={draft} onPick={onPick} />
        ) : (
          <pre className="wrap-anywhere whitespace-pre-wrap px-1 text-xs">{text || "(empty)"}</pre>
        )}
      </div>
    </section>
  );
}
