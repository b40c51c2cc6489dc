import { FlaskConical, LoaderCircle } from "lucide-react";
import { describeError } from "../../api/trpc.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Notice } from "../../ui/notice.tsx";
import { describeTimeTaken } from "./columns.tsx";
import { type Draft, writtenOf } from "./draft.ts";
import { ResponseView } from "./response-view.tsx";
import { SamplesView } from "./samples-view.tsx";
import type { useTrial } from "./use-trial.ts";

interface TrialCardProps extends Pick<ReturnType<typeof useTrial>, "outcome" | "isRunning"> {
  draft: Draft;
  onRun: () => void;
  onPick?: (change: Partial<Draft>) => void;
}

export function TrialCard({ outcome, isRunning, draft, onRun, onPick }: TrialCardProps) {
  const { trial, error, written } = outcome ?? {};
  const isStale = written && !isRunning && JSON.stringify(written) !== JSON.stringify(writtenOf(draft));
  const faults = error ? [describeError(error).replace(/^definition\./, "")] : [...new Set(trial?.errors)];
  const aside = (
    <div className="-my-1.5 flex items-center gap-3">
      <p aria-live="polite" className={isStale ? "text-warn text-xs" : "text-muted text-xs"}>
        {isStale ? "Changed since this test" : trial && `Took ${describeTimeTaken(trial.duration)}`}
      </p>
      <Button aria-disabled={isRunning} onClick={() => isRunning || onRun()}>
        {isRunning ? <LoaderCircle className="motion-safe:animate-spin" /> : <FlaskConical />} Test
      </Button>
    </div>
  );
  return (
    <Card title="Test" aside={aside} className="flex flex-col lg:sticky lg:top-4 xl:max-h-[calc(100dvh-2rem)]">
      {!outcome && (
        <div className="border-t py-6">
          <EmptyState icon={FlaskConical} title="Not tested yet">
            A test polls once, stores nothing, and shows the response beside its samples.
            {onPick && " An address is enough to begin: then click fields of the response to use them."}
          </EmptyState>
        </div>
      )}
      {faults.map((fault) => (
        <Notice key={fault} tone="bad" className="mx-4 mb-3">
          {fault}
        </Notice>
      ))}
      {trial && trial.responses.length > 0 && (
        <div className="grid min-h-0 grid-cols-1 xl:grid-cols-2 xl:grid-rows-1">
          <ResponseView trial={trial} draft={draft} onPick={onPick} />
          <SamplesView trial={trial} lacksValue={!written?.value_attribute} />
        </div>
      )}
    </Card>
  );
}
