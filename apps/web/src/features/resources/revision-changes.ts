import type { AttributeDefinition, AttributeValue } from "@orzo/core/indexer/resources/attributes";
import type { ResourceType } from "../resource-types/resource-type.ts";
import type { Resource } from "./resource.ts";

type State = Pick<Resource, "projectId" | "userId" | "startedAt" | "endedAt" | "attributes">;

export interface Change {
  key: string;
  label: string;
  type: AttributeDefinition["type"];
  from: AttributeValue | null;
  to: AttributeValue | null;
}

const FIELDS = [
  ["projectId", "Project", "string"],
  ["userId", "User", "string"],
  ["startedAt", "Started", "datetime"],
  ["endedAt", "Ended", "datetime"],
] as const;

const attributeOf = (state: State | null, name: string) =>
  state && Object.hasOwn(state.attributes, name) ? state.attributes[name] : null;

/** What differs between two revisions. Without an earlier one, all that has a value. */
export function changesBetween({ attributes }: ResourceType, before: State | null, after: State): Change[] {
  return [
    ...FIELDS.map(([key, label, type]) => ({ key, label, type, from: before?.[key] ?? null, to: after[key] })),
    ...Object.entries(attributes).map(([name, { type }]) => ({
      key: `attributes.${name}`,
      label: name,
      type,
      from: attributeOf(before, name),
      to: attributeOf(after, name),
    })),
  ].filter(({ from, to }) => from !== to);
}
