import { newSilenceSchema } from "@orzo/core/alarms/schemas";
import { api, refresh, trpc } from "../../api/trpc.ts";
import { CheckboxField, Field, SelectField } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { typedDuration, typedInstant, zoneHint } from "../../form/typed.ts";
import { useForm } from "../../form/use-form.ts";
import { now } from "../../time/duration.ts";
import { useZone } from "../../time/use-zone.ts";
import { toast } from "../../ui/toast.tsx";
import { useCaller } from "../session/signed-in.tsx";
import { useMay } from "../session/use-may.ts";
import { type Alarm, optionsOf, SEVERITY_LABELS, TYPE_LABELS } from "./alarm.ts";

const FIELDS: Record<string, string> = { endsAt: "length", match: "name", "match.name": "name" };

/** Silences `alarm`, or without one, the alarms that fit a pattern. */
export function SilenceDialog({ alarm, onClose }: { alarm?: Alarm; onClose: () => void }) {
  const zone = useZone();
  const { project } = useCaller();
  const mayWiden = useMay().spanProjects && project !== null;
  const form = useForm({
    schema: newSilenceSchema,
    defaults: { name: "", severity: "", type: "", allProjects: false, startsAt: "", length: "2h", comment: "" },
    toInput({ name, severity, type, allProjects, length, comment, ...typed }) {
      const startsAt = typedInstant("startsAt", typed.startsAt, zone) ?? undefined;
      const pattern = { name: name.trim() || undefined, severity: severity || undefined, type: type || undefined };
      const endsAt = (startsAt ?? now()) + typedDuration("length", length);
      return { match: alarm ? { alarmId: alarm.id } : pattern, allProjects, comment, startsAt, endsAt };
    },
    toField: (path) => FIELDS[path] ?? path,
    async submit(input) {
      await api.alarms.silence.mutate(input);
      await refresh(trpc.alarms);
      toast("Created the silence");
      onClose();
    },
  });
  return (
    <FormDialog
      title={alarm ? `Silence ${alarm.name}` : "New silence"}
      description="A silenced alarm is still evaluated and keeps its history, but runs no actions."
      form={form}
      action="Silence"
      onClose={onClose}
    >
      {!alarm && (
        <>
          <Field name="name" label="Alarms named" placeholder="Any name" hint="A name, or a pattern such as web-*." />
          <div className="grid grid-cols-2 gap-3">
            <SelectField name="severity" label="Severity" options={optionsOf({ "": "Any", ...SEVERITY_LABELS })} />
            <SelectField name="type" label="Type" options={optionsOf({ "": "Any", ...TYPE_LABELS })} />
          </div>
          {mayWiden && <CheckboxField name="allProjects" label="In all projects" />}
        </>
      )}
      <Field name="comment" label="Why" placeholder="Planned maintenance" />
      <div className="grid grid-cols-2 gap-3">
        <Field name="startsAt" label="From" placeholder="now" hint={`A time ${zoneHint(zone)}.`} />
        <Field name="length" label="For" hint="Such as 30m or 2 days." />
      </div>
    </FormDialog>
  );
}
