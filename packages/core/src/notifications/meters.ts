import { z } from "zod";
import { entryOf, messageOf, OrzoError } from "../base/index.ts";
import { type Dict, isDict, isTruthy, setOwn, type Value } from "../expression/index.ts";
import {
  compiledBy,
  constantField,
  cropped,
  type Field,
  type FieldSpec,
  fieldSchema,
  oneOrMany,
  pathField,
} from "../jsonpath/fields.ts";
import type { Sample } from "../pipeline/index.ts";
import { optionalText, refuseField, requiredNumber, requiredText, requiredTime } from "../pipeline/wire/fields.ts";
import { matchingPatterns } from "./event-types.ts";
import type { Received } from "./message.ts";
import type { OnOmission } from "./notification.ts";

const TYPES = ["gauge", "delta", "cumulative"] as const;
const ATTRIBUTES = ["name", "type", "unit", "volume", "timestamp", "user_id", "project_id", "resource_id"] as const;
type Attribute = (typeof ATTRIBUTES)[number];

export const SAMPLE_SOURCE = "openstack";
export const VALUE_MISSING = "a meter's value is not in the notification";

/** Each may carry the whole payload as its metadata, so their size grows with the square of their number. */
const MAX_LOOKUP_SAMPLES = 1000;

export interface MeterSpec extends Partial<Record<Attribute, FieldSpec>> {
  name: string;
  event_type: string | string[];
  lookup?: string[];
  metadata?: Record<string, FieldSpec>;
  user_metadata?: FieldSpec;
}

/** Which keys of a resource's own metadata go into `user_metadata`. */
export interface ReservedMetadata {
  prefixes: readonly string[];
  keys: readonly string[];
  maxLength: number;
}

/** A name, a type or a unit is a path where it looks like one, and otherwise stands for itself. */
const labelSchema = z
  .string({ error: ({ input }) => (input == null ? "is required" : "must be text") })
  .min(1, "is required")
  .transform(
    compiledBy((text: string) => {
      const isPath = /\$[.[]|^(payload|ctxt|metadata)[.[]|^(event_type|publisher_id)\b/.test(text);
      return isPath ? pathField(text) : constantField(text);
    }),
  );

const required = z.custom((input) => input != null && input !== "", "is required").pipe(fieldSchema);
const optional = z.preprocess((input) => input || undefined, fieldSchema.optional());

/** Equal for definitions that are sure to give equal metadata. */
function recipeOf(metadata: [string, Field][], userMetadata: Field | undefined): string | object {
  const fields = [...metadata, ["", userMetadata] as const];
  if (fields.some(([, field]) => field?.hasPlugin)) return {};
  return JSON.stringify(fields.map(([name, field]) => [name, field?.isPath, field?.source]));
}

export const meterSchema = z
  .object(
    {
      name: labelSchema,
      event_type: oneOrMany.transform(compiledBy(matchingPatterns)),
      type: labelSchema.refine(
        ({ isPath, source }) => isPath || TYPES.some((type) => type === source),
        "must be gauge, delta, cumulative or a path",
      ),
      unit: labelSchema,
      volume: required,
      resource_id: required,
      timestamp: optional,
      user_id: optional,
      project_id: optional,
      lookup: oneOrMany.pipe(z.array(z.enum(ATTRIBUTES))).nullish(),
      metadata: z.record(z.string(), fieldSchema).nullish(),
      user_metadata: optional,
    },
    "A meter must be a mapping, with name, event_type, type, unit, volume and resource_id",
  )
  .transform(({ event_type, metadata, lookup, ...fields }) => ({
    ...fields,
    matches: event_type,
    metadata: Object.entries(metadata ?? {}),
    metadataRecipe: recipeOf(Object.entries(metadata ?? {}), fields.user_metadata),
    lookup: lookup ?? [],
  }));

export type MeterDefinition = z.output<typeof meterSchema>;

export const meterFileSchema = z.object(
  { metric: z.array(meterSchema, "must be a list of meters").nullable() },
  "A file of meters must be a mapping with the key metric",
);

/** The payload, and where it came from. */
export function defaultMetadata(payload: Value, eventType: Value, publisher: Value): Dict {
  // V8 is slow to add fields to an object that starts as a copy.
  return { ...{}, ...(isDict(payload) && payload), event_type: eventType, host: publisher };
}

function userMetadata(source: Dict, taken: Dict, { prefixes, keys, maxLength }: ReservedMetadata): Dict {
  const reserved: Dict = {};
  for (const [key, value] of Object.entries(source)) {
    const prefix = keys.includes(key) ? "" : prefixes.find((prefix) => key.startsWith(prefix));
    const name = prefix === undefined ? null : key.slice(prefix.length).replaceAll(".", "_");
    if (name === null || Object.hasOwn(taken, name)) continue;
    setOwn(reserved, name, typeof value === "string" ? cropped(value, maxLength) : value);
  }
  return reserved;
}

function metadataOf(meter: MeterDefinition, { document, payload }: Received, reserved: ReservedMetadata): Dict {
  const metadata: Dict = {};
  for (const [name, field] of meter.metadata) {
    const value = field.first(document);
    if (isTruthy(value)) metadata[name] = value;
  }
  const source = meter.user_metadata?.first(document);
  const chosen = isDict(source) && userMetadata(source, metadata, reserved);
  if (isTruthy(chosen)) metadata.user_metadata = chosen;
  return isTruthy(metadata) ? metadata : defaultMetadata(payload, document.event_type, document.publisher_id);
}

type Row = (attribute: Attribute) => Value;

/** With `lookup` there is a sample for each name. Any other field has a value for each, or one for all. */
function rowsOf(meter: MeterDefinition, document: Dict): Row[] {
  if (meter.lookup.length === 0) return [(attribute) => meter[attribute]?.first(document) ?? null];
  const columns = new Map(ATTRIBUTES.map((attribute) => [attribute, meter[attribute]?.all(document) ?? []]));
  const count = columns.get("name")?.length ?? 0;
  if (count > MAX_LOOKUP_SAMPLES) throw new OrzoError("too-large", `It finds over ${MAX_LOOKUP_SAMPLES} names`);
  for (const [attribute, { length }] of columns) {
    if (count === 0 || length === count || (length <= 1 && !meter.lookup.includes(attribute))) continue;
    throw new OrzoError("invalid", `It finds ${count} for name, but ${length} for ${attribute}`);
  }
  return (columns.get("name") ?? []).map((_, at) => (attribute) => {
    const column = columns.get(attribute) ?? [];
    return column[column.length === 1 ? 0 : at] ?? null;
  });
}

/** Gives the attribute that it lacks, if it lacks one. Throws for a value of the wrong kind. */
function sampleOf(row: Row, notification: Received, metadata: Dict): Sample | Attribute {
  const [name, type, unit, volume, resource] = [
    row("name"),
    row("type"),
    row("unit"),
    row("volume"),
    row("resource_id"),
  ];
  if (volume === null) return "volume";
  if (resource === null) return "resource_id";
  if (name === null) return "name";
  const timestamp = row("timestamp");
  return {
    name: requiredText("name", name),
    type: TYPES.find((known) => known === type) ?? refuseField("type", "gauge, delta or cumulative"),
    unit: optionalText("unit", unit) ?? "",
    volume: requiredNumber("volume", typeof volume === "boolean" ? Number(volume) : volume),
    user_id: optionalText("user_id", row("user_id")),
    project_id: optionalText("project_id", row("project_id")),
    resource_id: requiredText("resource_id", resource),
    timestamp: timestamp ? requiredTime("timestamp", timestamp) : notification.timestamp,
    resource_metadata: metadata,
    source: SAMPLE_SOURCE,
  };
}

function addSamples(
  samples: Sample[],
  meter: MeterDefinition,
  notification: Received,
  metadata: Dict,
  omit: OnOmission,
): void {
  const of = meter.name.source;
  const rows = rowsOf(meter, notification.document);
  if (rows.length === 0) omit({ of, reason: VALUE_MISSING, detail: "name: it finds nothing", usual: true });
  for (const row of rows) {
    try {
      const sample = sampleOf(row, notification, metadata);
      if (typeof sample !== "string") samples.push(sample);
      else omit({ of, reason: VALUE_MISSING, detail: `${sample}: nothing comes of ${meter[sample]?.source}` });
    } catch (error) {
      omit({ of, reason: "a meter's value can't be used", detail: messageOf(error) });
    }
  }
}

/** Never throws: what fails costs its own sample. Samples with equal metadata share it, which spares later stages work. */
export function samplesOf(
  meters: readonly MeterDefinition[],
  notification: Received,
  reserved: ReservedMetadata,
  omit: OnOmission,
): Sample[] {
  const samples: Sample[] = [];
  const made = new Map<string | object, Dict>();
  for (const meter of meters) {
    try {
      const metadata = entryOf(made, meter.metadataRecipe, () => metadataOf(meter, notification, reserved));
      addSamples(samples, meter, notification, metadata, omit);
    } catch (error) {
      omit({ of: meter.name.source, reason: "a meter's definition failed", detail: messageOf(error) });
    }
  }
  return samples;
}
