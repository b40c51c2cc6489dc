import type { ImportOptions } from "@orzo/core/measure-files/schemas";
import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { describeError, refresh, trpc } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { Button } from "../../ui/button.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Notice } from "../../ui/notice.tsx";
import { MetricsCard, PreviewCard } from "./preview-cards.tsx";
import { ProblemsCard } from "./problems-card.tsx";
import { ReadingCard } from "./reading-card.tsx";
import { SummaryCard } from "./summary-card.tsx";
import { sendUpload, type Upload } from "./upload.ts";

/** Checks the file again after each choice, and stores it when asked to. */
export function FileReview({ upload, metric }: { upload: Upload; metric: string | undefined }) {
  const [options, setOptions] = useState<ImportOptions>({ metric });
  const check = useQuery({
    queryKey: ["upload", upload.serial, options],
    queryFn: () => sendUpload(upload, { ...options, dryRun: true }),
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    gcTime: 0,
  });
  const store = useMutation({
    mutationFn: () => sendUpload(upload, options),
    onSuccess: () => refresh(trpc.metrics),
  });
  function onChoose(change: ImportOptions) {
    if (store.isPending) return;
    store.reset();
    setOptions({ ...options, ...change });
  }

  return (
    <Loaded query={check} what="the preview" height="h-96">
      {(checked) => {
        const report = store.data ?? checked;
        const isBusy = check.isFetching || store.isPending;
        return (
          <>
            <SummaryCard upload={upload} report={report} isChecking={check.isFetching}>
              {!report.stored && (
                <Button
                  variant="primary"
                  disabled={isBusy || report.problems.length > 0 || report.measures === 0}
                  onClick={() => store.mutate()}
                >
                  {report.problems.length > 0 ? "Import" : `Import ${formatCount(report.measures, "measure")}`}
                </Button>
              )}
            </SummaryCard>
            {store.error && <Notice tone="bad">{describeError(store.error)}</Notice>}
            {report.stored ? (
              <MetricsCard report={report} />
            ) : (
              <div className="grid items-start gap-4 lg:grid-cols-[minmax(0,1fr)_24rem]">
                <div className="grid min-w-0 gap-4">
                  {report.problems.length > 0 && <ProblemsCard problems={report.problems} onChoose={onChoose} />}
                  {report.preview.length > 0 && <PreviewCard report={report} />}
                  {report.problems.length === 0 && <MetricsCard report={report} />}
                </div>
                <ReadingCard understood={report.understood} options={options} onChoose={onChoose} />
              </div>
            )}
          </>
        );
      }}
    </Loaded>
  );
}
