import { typedMeasuresSchema } from "@orzo/core/measures/schemas";
import { useState } from "react";
import { api, refresh, trpc } from "../../api/trpc.ts";
import { TextAreaField } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { zoneHint } from "../../form/typed.ts";
import { InputError, useForm } from "../../form/use-form.ts";
import { formatCount } from "../../format/quantity.ts";
import { formatTime, formatZonedTime } from "../../format/time.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { type Micros, now } from "../../time/duration.ts";
import { useZone } from "../../time/use-zone.ts";
import { Button } from "../../ui/button.tsx";
import { Dialog, DialogActions } from "../../ui/dialog.tsx";
import { toast } from "../../ui/toast.tsx";
import { readMeasuresText, type TypedMeasure } from "./measures-text.ts";
import type { MetricDialogProps } from "./metric.ts";

const MAX_LATE_SHOWN = 10;

interface Shortfall {
  accepted: number;
  lateBefore: Micros;
  late: TypedMeasure[];
}

export function AddMeasuresDialog({ metric, onClose }: MetricDialogProps) {
  const zone = useZone();
  const [shortfall, setShortfall] = useState<Shortfall>();

  function measuresIn(text: string) {
    const reading = readMeasuresText(text, now(), zone);
    if ("problem" in reading) throw new InputError("measures", reading.problem);
    return reading.measures;
  }
  const form = useForm({
    schema: typedMeasuresSchema,
    defaults: { measures: "" },
    toInput: ({ measures }) => ({
      id: metric.id,
      measures: measuresIn(measures).map(({ time, value }) => [time, value]),
    }),
    async submit(input, { measures }) {
      const { accepted, lateBefore } = await api.measures.add.mutate(input);
      await refresh(trpc.metrics);
      if (lateBefore !== null) {
        return setShortfall({
          accepted,
          lateBefore,
          late: measuresIn(measures).filter(({ time }) => time < lateBefore),
        });
      }
      toast(`Added ${formatCount(accepted, "measure")}`);
      onClose();
    },
  });

  if (shortfall) return <LateMeasures {...shortfall} onClose={onClose} />;
  return (
    <FormDialog
      title="Add measures"
      description="Type them, or paste two columns from a spreadsheet. A measure replaces one of the very same time."
      width="medium"
      form={form}
      action="Add measures"
      onClose={onClose}
    >
      <TextAreaField
        name="measures"
        label={metric.unit ? `Measures, in ${metric.unit}` : "Measures"}
        rows={8}
        placeholder={"2026-01-15 10:00, 42.5\n5m ago, 43\nnow, 44"}
        hint={`A time and a value on each line. Times without an offset are ${zoneHint(zone)}.`}
        className="font-mono tabular-nums"
      />
    </FormDialog>
  );
}

function LateMeasures({ accepted, lateBefore, late, onClose }: Shortfall & { onClose: () => void }) {
  const zone = useZone();
  const columns: Column<TypedMeasure>[] = [
    { header: "Line", width: "w-20", cell: ({ line }) => line },
    { header: "Time", cell: ({ time }) => formatTime(time, zone) },
    { header: "Value", numeric: true, cell: ({ value }) => value },
  ];
  return (
    <Dialog
      title={`${formatCount(late.length, "measure")} came too late`}
      description={`Added ${formatCount(accepted, "measure")}, but not these: the metric's history is already rolled up before ${formatZonedTime(lateBefore, zone)}.`}
      width="medium"
      onClose={onClose}
    >
      <div className="rounded-md border">
        <DataTable
          label="Late measures"
          columns={columns}
          rows={late.slice(0, MAX_LATE_SHOWN)}
          keyOf={({ line }) => String(line)}
        />
        {late.length > MAX_LATE_SHOWN && (
          <p className="border-t px-4 py-2 text-muted">And {late.length - MAX_LATE_SHOWN} more.</p>
        )}
      </div>
      <DialogActions>
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </DialogActions>
    </Dialog>
  );
}
