// Explore's way onto a dashboard.
import { chartTitleSchema, DASHBOARD_LIMITS, dashboardNameSchema } from "@orzo/core/dashboards/schemas";
import type { ChartQuery } from "@orzo/core/query/chart-query";
import { skipToken, useQuery } from "@tanstack/react-query";
import { Save } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState } from "react";
import { z } from "zod";
import { api, type Outputs, refresh, trpc } from "../../api/trpc.ts";
import { Field, SelectField } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { useForm } from "../../form/use-form.ts";
import type { Range } from "../../time/range.ts";
import { Button } from "../../ui/button.tsx";
import { toast } from "../../ui/toast.tsx";
import type { Address } from "../explore/address.ts";
import { suggestTitle } from "../explore/title.ts";
import type { Chart } from "../explore/use-answer.ts";
import { useMay } from "../session/use-may.ts";
import { changeDashboard, dashboardPath } from "./dashboard.ts";

const NEW = "new";
const REPLACE = "replace";

const schema = z.object({ title: chartTitleSchema, name: dashboardNameSchema.optional() });

/** The dashboard, and the chart on it, that Explore was opened from. */
export function useSavedChart({ dashboard: id, chart: chartId }: Address, range: Range) {
  const dashboard = useQuery(trpc.dashboards.get.queryOptions(id ? { id } : skipToken)).data;
  return {
    dashboard,
    chart: dashboard?.charts.find((chart) => chart.id === chartId),
    link: dashboard && { label: dashboard.name, href: dashboardPath(dashboard.id, range) },
  };
}

interface SaveChartProps {
  query: ChartQuery | undefined;
  chart: Chart | undefined;
  range: Range;
  saved: ReturnType<typeof useSavedChart>;
}

export function SaveChart({ query, ...props }: SaveChartProps) {
  const may = useMay();
  const [open, setOpen] = useState(false);
  const list = useQuery(trpc.dashboards.list.queryOptions(undefined, { enabled: may.create }));
  if (!may.create) return null;
  const writable = (list.data ?? []).filter(({ creator }) => may.write(creator));
  return (
    <>
      <Button variant="primary" disabled={!query || list.isPending} onClick={() => setOpen(true)}>
        <Save /> {props.saved.chart ? "Save chart" : "Save to dashboard"}
      </Button>
      {open && query && <SaveDialog {...props} query={query} dashboards={writable} onClose={() => setOpen(false)} />}
    </>
  );
}

interface SaveDialogProps extends SaveChartProps {
  query: ChartQuery;
  dashboards: Outputs["dashboards"]["list"];
  onClose: () => void;
}

function SaveDialog({ query, chart, range, saved, dashboards, onClose }: SaveDialogProps) {
  const router = useRouter();
  const home = dashboards.find(({ id }) => id === saved.dashboard?.id);
  const edited = home && saved.chart && { id: home.id, chartId: saved.chart.id };

  function save(target: string, name: string, title: string) {
    if (target === NEW)
      return api.dashboards.create.mutate({ name, charts: [{ title, query }] }).finally(() => refresh(trpc.dashboards));
    if (target !== REPLACE || !edited) return changeDashboard(target, { action: "add", title, query });
    return changeDashboard(edited.id, { action: "replace", chartId: edited.chartId, title, query });
  }

  const form = useForm({
    schema,
    defaults: {
      title: saved.chart?.title ?? suggestTitle(query, chart).slice(0, DASHBOARD_LIMITS.name),
      target: edited ? REPLACE : ((home ?? dashboards[0])?.id ?? NEW),
      name: "",
    },
    toInput: ({ title, target, name }) => ({ title, name: target === NEW ? name : undefined }),
    async submit(_input, { target, name, title }) {
      const dashboard = await save(target, name, title);
      toast(`Saved to ${dashboard.name}`);
      router.push(dashboardPath(dashboard.id, range));
    },
  });
  return (
    <FormDialog
      title="Save chart"
      description="It follows the dashboard's time range."
      form={form}
      action="Save"
      onClose={onClose}
    >
      <Field name="title" label="Title" />
      <SelectField
        name="target"
        label="Dashboard"
        options={[
          ...(edited ? [{ value: REPLACE, label: `${home.name}, in place of the saved chart` }] : []),
          ...dashboards.map(({ id, name }) => ({
            value: id,
            label: id === edited?.id ? `${name}, as a new chart` : name,
          })),
          { value: NEW, label: "A new dashboard…" },
        ]}
      />
      {form.watch("target") === NEW && <Field name="name" label="Name of the new dashboard" />}
    </FormDialog>
  );
}
