import { type NewAlarm, newAlarmSchema } from "@orzo/core/alarms/schemas";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api, refresh, trpc } from "../../../api/trpc.ts";
import { CheckboxField, Field, SelectField } from "../../../form/fields.tsx";
import { Form } from "../../../form/form.tsx";
import { useForm } from "../../../form/use-form.ts";
import { formatExact, formatQuantity } from "../../../format/quantity.ts";
import { DAY } from "../../../time/duration.ts";
import { useRange } from "../../../time/use-range.ts";
import { Card } from "../../../ui/card.tsx";
import { toast } from "../../../ui/toast.tsx";
import { useMay } from "../../session/use-may.ts";
import { ACTION_LISTS, type Alarm, alarmPath, optionsOf, PARENT, rangeFor, SEVERITY_LABELS } from "../alarm.ts";
import type { Preview } from "../use-preview.ts";
import { type Draft, EMPTY_CONSTRAINT, fieldFor, inputOf } from "./draft.ts";
import { PreviewCard, useDraftPreview } from "./preview-card.tsx";
import { Rows } from "./rows.tsx";
import { Pair, RuleFields } from "./rule-fields.tsx";

const Part = ({ title, children }: { title: string; children: ReactNode }) => (
  <Card title={title}>
    <div className="grid grid-cols-1 gap-3 px-4 pb-4">{children}</div>
  </Card>
);

/** Charts scale their units and a threshold does not, so this says both. */
function describeUnit(preview: Preview | undefined): string | undefined {
  const rule = preview?.rules.at(0);
  const unit = rule?.series.at(0)?.unit;
  if (!rule || !unit) return undefined;
  return formatExact(rule.threshold, unit) ? `In ${unit}: ${formatQuantity(rule.threshold, unit)}.` : `In ${unit}.`;
}

/** Changes `alarm`, or without one, creates one. */
export function AlarmForm({ initial, alarm }: { initial: Draft; alarm?: Alarm }) {
  const may = useMay();
  const router = useRouter();
  const [range, setRange] = useRange(alarm ? rangeFor(alarm) : { last: DAY });
  const save = (input: NewAlarm) =>
    alarm ? api.alarms.update.mutate({ ...input, id: alarm.id }) : api.alarms.create.mutate(input);
  const form = useForm({
    schema: newAlarmSchema,
    defaults: initial,
    toInput: inputOf,
    toField: fieldFor,
    async submit(input) {
      const { id, name } = await save(input);
      await refresh(trpc.alarms.get, trpc.alarms.list);
      toast(`${alarm ? "Saved" : "Created"} ${name}`);
      router.push(alarmPath(id));
    },
  });
  const preview = useDraftPreview(form.control, range, alarm?.id);

  return (
    <div className="grid grid-cols-1 items-start gap-4 xl:grid-cols-[minmax(0,32rem)_minmax(0,1fr)]">
      <div className="xl:sticky xl:top-4 xl:order-last xl:max-h-[calc(100dvh-2rem)] xl:overflow-y-auto">
        <PreviewCard preview={preview} range={range} onRange={setRange} />
      </div>
      <Form
        form={form}
        action={alarm ? "Save alarm" : "Create alarm"}
        onCancel={() => router.push(alarm ? alarmPath(alarm.id) : PARENT.href)}
      >
        <Part title="Rule">
          <RuleFields path="rule" thresholdHint={describeUnit(preview.query.data)} />
        </Part>
        <Part title="Alarm">
          <Pair>
            <Field name="name" label="Name" />
            <SelectField name="severity" label="Severity" options={optionsOf(SEVERITY_LABELS)} />
          </Pair>
          <Field name="description" label="Description" placeholder="What it means, and what to do about it" />
          {may.spanProjects && !alarm && (
            <Field
              name="projectId"
              label="Project"
              hint="Whose alarm it is. If empty, it is yours and reads all projects."
            />
          )}
          <Rows
            name="timeConstraints"
            label="Evaluate during"
            noun="window"
            none="At all times."
            empty={EMPTY_CONSTRAINT}
            boxed
          >
            {(path) => (
              <Pair>
                <Field name={`${path}.name`} label="Window's name" placeholder="Office hours" />
                <Field name={`${path}.timezone`} label="Time zone" placeholder="UTC" />
                <Field name={`${path}.start`} label="Starts" hint="A cron schedule." />
                <Field name={`${path}.duration`} label="Lasts" />
              </Pair>
            )}
          </Rows>
          <CheckboxField name="enabled" label="Enabled" />
        </Part>
        <Part title="Actions">
          {ACTION_LISTS.map(({ list, when }) => (
            <Rows key={list} name={list} label={when} noun="URL" empty={{ url: "" }}>
              {(path) => <Field name={`${path}.url`} label="URL" placeholder="https://…, trust+https://… or log://" />}
            </Rows>
          ))}
          <CheckboxField name="repeatActions" label="Call again at every evaluation" />
        </Part>
      </Form>
    </div>
  );
}
