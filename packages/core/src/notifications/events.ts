import { z } from "zod";
import { messageOf } from "../base/index.ts";
import { pythonStr, toFloat, toInt, type Value } from "../expression/index.ts";
import { compiledBy, cropped, type FieldSpec, fieldSchema, inLongForm, oneOrMany } from "../jsonpath/fields.ts";
import type { Event, Trait } from "../pipeline/index.ts";
import { requiredNumber, requiredTime } from "../pipeline/wire/fields.ts";
import { matchingGlobs } from "./event-types.ts";
import type { Received } from "./message.ts";
import type { OnOmission } from "./notification.ts";

const MAX_TEXT_LENGTH = 255;

export type TraitSpec = FieldSpec | (Extract<FieldSpec, { fields: unknown }> & { type: Trait["type"] });

export interface EventSpec {
  event_type: string | string[];
  traits: Record<string, TraitSpec>;
}

/** Every event has these, unless its definition says otherwise. */
const DEFAULT_TRAITS: Record<string, TraitSpec> = {
  service: "publisher_id",
  request_id: "ctxt.request_id",
  project_id: ["payload.tenant_id", "ctxt.project_id"],
  user_id: ["payload.user_id", "ctxt.user_id"],
  tenant_id: ["payload.tenant_id", "ctxt.project_id"],
};

const traitType = z.preprocess(
  (input) => String(input ?? "text").toLowerCase(),
  z.enum(["text", "int", "float", "datetime"], "must be text, int, float or datetime"),
);

const traitsSchema = z.record(
  z.string(),
  z.preprocess(inLongForm, z.looseObject({ type: traitType.prefault("text") })).transform((spec, context) => {
    const { data, error } = fieldSchema.safeParse(spec);
    for (const { message, path } of error?.issues ?? []) context.addIssue({ code: "custom", message, path });
    return data ? { type: spec.type, field: data } : z.NEVER;
  }),
  "must be a mapping of names to traits",
);

let defaultTraits: z.output<typeof traitsSchema> | undefined;

export const eventSchema = z
  .object(
    { event_type: oneOrMany.transform(compiledBy(matchingGlobs)), traits: traitsSchema.nullable() },
    "An event definition must be a mapping, with event_type and traits",
  )
  .transform(({ event_type, traits }) => {
    defaultTraits ??= traitsSchema.parse(DEFAULT_TRAITS);
    return { matches: event_type, traits: Object.entries({ ...defaultTraits, ...traits }) };
  });

export type EventDefinition = z.output<typeof eventSchema>;

export const eventFileSchema = z.array(eventSchema, "A file of event definitions must be a list");

function traitOf(name: string, type: Trait["type"], value: Value): Trait {
  if (type === "text") return { name, type, value: cropped(pythonStr(value), MAX_TEXT_LENGTH) };
  if (type === "datetime") return { name, type, value: requiredTime("it", value) };
  return { name, type, value: requiredNumber("it", type === "int" ? toInt(value) : toFloat(value)) };
}

/** Never throws: a trait that fails is left out. */
export function eventOf(
  definition: EventDefinition,
  notification: Received,
  keepRaw: boolean,
  omit: OnOmission,
): Event {
  const { message_id, event_type, timestamp, document } = notification;
  const traits: Trait[] = [];
  for (const [name, { type, field }] of definition.traits) {
    try {
      const value = field.first(document);
      // Nova writes "" for a date that is not set.
      if (value !== null && (value !== "" || type === "text")) traits.push(traitOf(name, type, value));
    } catch (error) {
      omit({ of: name, reason: "a trait's value can't be used", detail: messageOf(error) });
    }
  }
  return { message_id, event_type, generated: timestamp, traits, raw: keepRaw ? document : {} };
}
