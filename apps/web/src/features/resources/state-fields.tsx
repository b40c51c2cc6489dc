// The fields of what a revision holds. An attribute's name may have dots, so its field goes by its place in the type.
import { Field } from "../../form/fields.tsx";
import { typedInstant, zoneHint } from "../../form/typed.ts";
import { InputError } from "../../form/use-form.ts";
import type { Zone } from "../../time/calendar.ts";
import { useZone } from "../../time/use-zone.ts";
import { AttributeValueField, textOfValue, valueOfText } from "../resource-types/attribute-value.tsx";
import { describeAttribute, type ResourceType } from "../resource-types/resource-type.ts";
import type { Resource } from "./resource.ts";

interface StateTexts {
  projectId: string;
  userId: string;
  startedAt: string;
  endedAt: string;
  attributes: string[];
}

export function textsOf(type: ResourceType, resource: Resource | null, zone: Zone): StateTexts {
  const values = new Map(Object.entries(resource?.attributes ?? {}));
  return {
    projectId: resource?.projectId ?? "",
    userId: resource?.userId ?? "",
    startedAt: textOfValue("datetime", resource?.startedAt, zone),
    endedAt: textOfValue("datetime", resource?.endedAt, zone),
    attributes: Object.entries(type.attributes).map(([name, { type }]) => textOfValue(type, values.get(name), zone)),
  };
}

/** Only what was edited, so the rest keeps its microseconds, and whatever others have changed meanwhile. */
export function changesIn(type: ResourceType, before: StateTexts, after: StateTexts, zone: Zone) {
  const edited = (key: keyof StateTexts) => before[key] !== after[key];
  if (edited("startedAt") && after.startedAt.trim() === "") throw new InputError("startedAt", "A start is required");
  const attributes = Object.entries(type.attributes).flatMap(([name, { type }], index) => {
    const text = after.attributes[index] ?? "";
    return text === before.attributes[index] ? [] : [[name, valueOfText(`attributes.${index}`, type, text, zone)]];
  });
  return {
    ...(edited("projectId") && { projectId: after.projectId || null }),
    ...(edited("userId") && { userId: after.userId || null }),
    ...(edited("startedAt") && { startedAt: typedInstant("startedAt", after.startedAt, zone) }),
    ...(edited("endedAt") && { endedAt: typedInstant("endedAt", after.endedAt, zone) }),
    attributes: Object.fromEntries(attributes),
  };
}

export function fieldOfInput(type: ResourceType, path: string): string {
  const index = Object.keys(type.attributes).findIndex((name) => path === `attributes.${name}`);
  return index < 0 ? path : `attributes.${index}`;
}

export function StateFields({ type }: { type: ResourceType }) {
  const zone = useZone();
  const attributes = Object.entries(type.attributes);
  return (
    <>
      <div className="grid gap-4 sm:grid-cols-2">
        <Field name="projectId" label="Project" hint="Its members can read the measures." />
        <Field name="userId" label="User" />
        <Field name="startedAt" label="Started" placeholder="now" hint={`As 2026-01-15 10:00, ${zoneHint(zone)}.`} />
        <Field name="endedAt" label="Ended" placeholder="Not ended" />
      </div>
      {attributes.length > 0 && (
        <div key={type.name} className="grid gap-4 border-t pt-4 sm:grid-cols-2">
          {attributes.map(([name, definition], index) => (
            <AttributeValueField
              key={name}
              name={`attributes.${index}`}
              label={name}
              type={definition.type}
              hint={`${describeAttribute(definition)}${definition.required ? "; required" : ""}.`}
            />
          ))}
        </div>
      )}
    </>
  );
}
