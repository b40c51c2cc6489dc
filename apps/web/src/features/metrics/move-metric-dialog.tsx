import { metricMoveSchema } from "@orzo/core/measures/schemas";
import { useState } from "react";
import { useWatch } from "react-hook-form";
import { api, type Outputs, refresh, trpc } from "../../api/trpc.ts";
import { SelectField } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { useForm } from "../../form/use-form.ts";
import { formatTime } from "../../format/time.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { describeDuration } from "../../time/duration.ts";
import { useZone } from "../../time/use-zone.ts";
import { Button } from "../../ui/button.tsx";
import { Dialog, DialogActions } from "../../ui/dialog.tsx";
import { Notice } from "../../ui/notice.tsx";
import { toast } from "../../ui/toast.tsx";
import { describeRetention, type Metric, type MetricDialogProps } from "./metric.ts";
import { usePolicyChoices } from "./use-policy-choices.ts";

type Gap = Outputs["metrics"]["move"][number];

export function MoveMetricDialog({ metric, onClose }: MetricDialogProps) {
  const [gaps, setGaps] = useState<Gap[]>();
  const others = usePolicyChoices()?.filter(({ value }) => value !== metric.policy.name) ?? [];
  const form = useForm({
    schema: metricMoveSchema,
    defaults: { id: metric.id, policyName: "" },
    async submit(input) {
      const gaps = await api.metrics.move.mutate(input);
      await refresh(trpc.metrics);
      if (gaps.length > 0) return setGaps(gaps);
      toast(`Moved the metric to ${input.policyName}`);
      onClose();
    },
  });
  const policyName = useWatch({ control: form.control, name: "policyName" });
  const chosen = others.find(({ value }) => value === policyName)?.policy;

  if (gaps) return <Gaps policyName={policyName} gaps={gaps} onClose={onClose} />;
  return (
    <FormDialog
      title="Move to another policy"
      description="Raw measures carry over, and so does older history wherever a new granularity is a multiple of an old one."
      width="medium"
      form={form}
      action="Move metric"
      onClose={onClose}
    >
      <SelectField name="policyName" label="New policy" options={[{ value: "", label: "Choose…" }, ...others]} />
      <div className="grid gap-3 sm:grid-cols-2">
        <Retention heading="Now" policy={metric.policy} />
        {chosen && <Retention heading="After" policy={chosen} />}
      </div>
      {chosen && <Notice tone="warn">History that {chosen.name} doesn't keep is lost, even if you move back.</Notice>}
    </FormDialog>
  );
}

function Retention({ heading, policy }: { heading: string; policy: Pick<Metric["policy"], "name" | "definition"> }) {
  return (
    <div className="min-w-0 rounded-md bg-wash px-3 py-2">
      <p className="truncate font-medium">
        {heading}: {policy.name}
      </p>
      {policy.definition.map((item) => (
        <p key={item.granularity} className="text-muted">
          {describeDuration(item.granularity)}, {describeRetention(item)}
        </p>
      ))}
    </div>
  );
}

function Gaps({ policyName, gaps, onClose }: { policyName: string; gaps: Gap[]; onClose: () => void }) {
  const zone = useZone();
  const columns: Column<Gap>[] = [
    { header: "Granularity", width: "w-28", cell: ({ granularity }) => describeDuration(granularity) },
    { header: "Nothing before", wraps: true, cell: ({ before }) => formatTime(before, zone) },
    { header: "Methods", wraps: true, cell: ({ methods }) => methods.join(", ") },
  ];
  return (
    <Dialog
      title={`Moved to ${policyName}, with gaps`}
      description="This history could not be worked out, because the raw measures for it were no longer kept."
      width="medium"
      onClose={onClose}
    >
      <div className="rounded-md border">
        <DataTable label="Gaps" columns={columns} rows={gaps} keyOf={(gap) => `${gap.granularity} ${gap.before}`} />
      </div>
      <DialogActions>
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </DialogActions>
    </Dialog>
  );
}
