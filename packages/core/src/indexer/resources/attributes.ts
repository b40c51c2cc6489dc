// The console's forms use these, so nothing here may import Node or Prisma.
import { z } from "zod";
import { pathName, storableText, uuidText } from "../text.ts";

/** The type without attributes. Every resource can be read as one. */
export const GENERIC_TYPE = "generic";

const MAX_ATTRIBUTES = 256;
const MAX_STRING_LENGTH = 256;

/** The v1 API puts attributes beside these fields. */
const RESERVED_NAMES = new Set([
  ...["id", "original_resource_id", "type", "metrics", "user_id", "project_id", "started_at", "ended_at"],
  ...["revision", "revision_start", "revision_end", "creator", "created_by_user_id", "created_by_project_id"],
]);

export const isAttributeName = (name: string): boolean =>
  /^[a-zA-Z0-9][^"\\\p{Cc}\p{Cs}]{0,62}$/u.test(name) && !RESERVED_NAMES.has(name);

const required = z.boolean().default(true);
const bound = z.number().nullable().default(null);

export const attributeDefinitionSchema = z.discriminatedUnion("type", [
  z
    .strictObject({
      type: z.literal("string"),
      required,
      minLength: z.int().min(0).max(MAX_STRING_LENGTH).default(0),
      maxLength: z.int().min(1).max(MAX_STRING_LENGTH).default(255),
    })
    .refine(({ minLength, maxLength }) => minLength <= maxLength, "the minimum length is above the maximum"),
  z
    .strictObject({ type: z.literal("number"), required, min: bound, max: bound })
    .refine(({ min, max }) => min === null || max === null || min <= max, "the minimum is above the maximum"),
  z.strictObject({ type: z.enum(["uuid", "bool", "datetime"]), required }),
]);

export const resourceTypeSchema = z.strictObject({
  name: pathName("resource type name"),
  attributes: z
    .record(z.string(), attributeDefinitionSchema)
    .superRefine((attributes, context) => {
      const names = Object.keys(attributes);
      if (names.length > MAX_ATTRIBUTES) context.addIssue(`a type has at most ${MAX_ATTRIBUTES} attributes`);
      const invalid = names.find((name) => !isAttributeName(name));
      if (invalid !== undefined) context.addIssue(`Resource attribute name ${invalid} is invalid`);
    })
    .default({}),
});

export const attributeChangeSchema = z.strictObject({
  name: z.string(),
  /** Null removes the attribute. */
  definition: attributeDefinitionSchema.nullable(),
  /** The value for every revision that has none. */
  fill: z.unknown().optional(),
});

export type AttributeDefinition = z.output<typeof attributeDefinitionSchema>;
export type NewResourceType = z.input<typeof resourceTypeSchema>;
export type ResourceType = z.output<typeof resourceTypeSchema>;

/** A datetime is in microseconds. */
export type AttributeValue = string | number | boolean;

export const instantSchema = z.int().min(0);

/** An attribute's values, null aside. */
export function attributeValueSchema(definition: AttributeDefinition): z.ZodType<AttributeValue> {
  switch (definition.type) {
    case "string":
      return storableText.min(definition.minLength).max(definition.maxLength);
    case "number":
      return z
        .number()
        .min(definition.min ?? -Number.MAX_VALUE)
        .max(definition.max ?? Number.MAX_VALUE);
    case "uuid":
      return uuidText;
    case "bool":
      return z.boolean();
    case "datetime":
      return instantSchema;
  }
}

/** Making a schema costs far more than using it. */
const valueSchemas = new WeakMap<AttributeDefinition, z.ZodType<AttributeValue>>();

export interface AttributeProblem {
  attribute: string;
  problem: string;
}

export interface CheckedAttributes {
  /** Null clears an attribute. */
  fitting: Record<string, AttributeValue | null>;
  problems: AttributeProblem[];
}

/** Sorts attributes into those that fit the type and those that don't. `complete` also asks for all the required. */
export function checkAttributes(
  type: ResourceType,
  attributes: Record<string, unknown>,
  complete: boolean,
): CheckedAttributes {
  const checked: CheckedAttributes = { fitting: {}, problems: [] };
  const refuse = (attribute: string, problem: string) => checked.problems.push({ attribute, problem });
  for (const name of Object.keys(attributes)) {
    if (!Object.hasOwn(type.attributes, name)) refuse(name, `resource type ${type.name} has no such attribute`);
  }
  for (const [name, definition] of Object.entries(type.attributes)) {
    const value = Object.hasOwn(attributes, name) ? attributes[name] : undefined;
    if (value === undefined || value === null) {
      if (definition.required && (complete || value === null)) refuse(name, "a value is required");
      else if (value === null) checked.fitting[name] = null;
      continue;
    }
    const schema = valueSchemas.get(definition) ?? attributeValueSchema(definition);
    valueSchemas.set(definition, schema);
    const result = schema.safeParse(value);
    if (result.success) checked.fitting[name] = result.data;
    else refuse(name, result.error.issues[0].message);
  }
  return checked;
}
