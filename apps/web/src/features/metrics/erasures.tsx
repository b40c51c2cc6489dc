import { erasureSchema } from "@orzo/core/measures/schemas";
import { useQuery } from "@tanstack/react-query";
import { api, type Outputs, refresh, trpc } from "../../api/trpc.ts";
import { Field } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { typedInstant, zoneHint } from "../../form/typed.ts";
import { InputError, useForm } from "../../form/use-form.ts";
import { formatZonedTime } from "../../format/time.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Age } from "../../time/age.tsx";
import type { Zone } from "../../time/calendar.ts";
import { useZone } from "../../time/use-zone.ts";
import { Card } from "../../ui/card.tsx";
import { TypedName } from "../../ui/confirm.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Notice } from "../../ui/notice.tsx";
import { toast } from "../../ui/toast.tsx";
import { type MetricDialogProps, nameToConfirm } from "./metric.ts";

type Erasure = Outputs["measures"]["erasures"][number];

function describeErased({ start, stop }: Pick<Erasure, "start" | "stop">, zone: Zone): string {
  const [from, to] = [start, stop].map((time) => time !== null && formatZonedTime(time, zone));
  if (from) return to ? `All measures from ${from} until ${to}` : `All measures from ${from} on`;
  return to ? `All measures before ${to}` : "All measures";
}

export function EraseMeasuresDialog({ metric, onClose }: MetricDialogProps) {
  const zone = useZone();
  const name = nameToConfirm(metric);
  const rangeOf = (typed: { start: string; stop: string }) => ({
    start: typedInstant("start", typed.start, zone),
    stop: typedInstant("stop", typed.stop, zone),
  });
  const form = useForm({
    schema: erasureSchema,
    defaults: { start: "", stop: "", typed: "" },
    toInput: (values) => ({ id: metric.id, ...rangeOf(values) }),
    async submit(input, { typed }) {
      if (typed.trim() !== name.trim()) throw new InputError("typed", "That is not the name");
      await api.measures.erase.mutate(input);
      await refresh(trpc.metrics, trpc.measures);
      toast("Deleted the measures");
      onClose();
    },
  });
  function preview() {
    try {
      return `${describeErased(rangeOf(form.watch()), zone)} will be deleted.`;
    } catch {
      return "The measures of this range will be deleted.";
    }
  }
  return (
    <FormDialog
      title="Delete measures"
      description={`Times are ${zoneHint(zone)}. Leave one empty to leave that end open.`}
      form={form}
      action="Delete measures"
      danger
      onClose={onClose}
    >
      <div className="grid gap-4 sm:grid-cols-2">
        <Field name="start" label="From" placeholder="2026-01-15 10:00" />
        <Field name="stop" label="Until, not including" placeholder="now" />
      </div>
      <Notice tone="warn">{preview()} This can't be undone, and is recorded under your name.</Notice>
      <TypedName name={name} />
    </FormDialog>
  );
}

/** For administrators. Absent while nothing was ever deleted. */
export function Erasures({ metricId }: { metricId: string }) {
  const zone = useZone();
  const query = useQuery(trpc.measures.erasures.queryOptions({ id: metricId }));
  if (!query.error && !query.data?.length) return null;
  const columns: Column<Erasure>[] = [
    { header: "Range", wraps: true, cell: (erasure) => describeErased(erasure, zone) },
    { header: "Deleted by", width: "w-1/4", cell: ({ erasedBy }) => erasedBy },
    { header: "When", width: "w-1/4", numeric: true, cell: ({ erasedAt }) => <Age time={erasedAt} /> },
  ];
  return (
    <Card title="Deleted measures">
      <Loaded query={query} what="the record of deletions">
        {(rows) => (
          <DataTable label="Deleted measures" columns={columns} rows={rows} keyOf={(row) => JSON.stringify(row)} />
        )}
      </Loaded>
    </Card>
  );
}
