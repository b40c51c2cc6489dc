import type { AttributeDefinition } from "@orzo/core/indexer/resources/attributes";
import type { Outputs } from "../../api/trpc.ts";

export type ResourceType = Outputs["resourceTypes"]["list"][number];
export type AttributeType = AttributeDefinition["type"];

export const resourceTypePath = (name: string): string => `/resource-types/?${new URLSearchParams({ name })}`;

export const ATTRIBUTE_TYPES: Record<AttributeType, string> = {
  string: "Text",
  number: "Number",
  bool: "True or false",
  datetime: "Time",
  uuid: "UUID",
};

/** "Text, up to 255 characters". */
export function describeAttribute(definition: AttributeDefinition): string {
  const name = ATTRIBUTE_TYPES[definition.type];
  if (definition.type === "string")
    return `${name}, ${definition.minLength || "up"} to ${definition.maxLength} characters`;
  if (definition.type !== "number") return name;
  const { min, max } = definition;
  if (min === null) return max === null ? name : `${name}, at most ${max}`;
  return max === null ? `${name}, at least ${min}` : `${name}, ${min} to ${max}`;
}
