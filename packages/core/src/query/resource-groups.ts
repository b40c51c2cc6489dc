import { z } from "zod";
import { groupBy, OrzoError } from "../base/index.ts";
import type { ResourceMetrics } from "../indexer/metrics/select.ts";
import { type AttributeValue, GENERIC_TYPE, type ResourceType } from "../indexer/resources/attributes.ts";
import { resourceFilterSchema } from "../indexer/resources/filter-tree.ts";
import type { Resource } from "../indexer/resources/resource.ts";
import { shortText } from "../indexer/text.ts";

const MAX_GROUP_FIELDS = 32;

export const resourceSearchFields = {
  type: shortText.default(GENERIC_TYPE),
  filter: resourceFilterSchema.optional(),
  /** Fields of `Resource`; an attribute is "attributes.NAME". Groups are sorted by them, in this order. */
  groupBy: z.array(z.string()).max(MAX_GROUP_FIELDS).default([]),
};

type Value = AttributeValue | null;

/** The value of each field grouped by. */
export type GroupKey = Record<string, Value>;

const OWN_FIELDS = [
  ...["id", "type", "originalId", "creator", "userId", "projectId", "startedAt", "endedAt"],
  ...["revision", "revisionStart", "revisionEnd"],
];

/** Rather than an attribute. */
export const isOwnField = (field: string): boolean => OWN_FIELDS.includes(field);

function readerOf(type: ResourceType, field: string): (resource: Resource) => Value {
  if (isOwnField(field)) return (resource) => resource[field as keyof Resource] as Value;
  const name = field.replace(/^attributes\./, "");
  if (name !== field && Object.hasOwn(type.attributes, name)) {
    return ({ attributes }) => (Object.hasOwn(attributes, name) ? attributes[name] : null);
  }
  const message = `Resource type ${type.name} has no ${name.slice(0, 100)} attribute to group by`;
  throw new OrzoError("invalid", message, { field: ["groupBy"] });
}

/** Nulls come last. */
function compareValues(a: Value, b: Value): number {
  if (a === b) return 0;
  if (a === null || b === null) return a === null ? 1 : -1;
  return a < b ? -1 : 1;
}

const inListOrder = ({ resource: a }: ResourceMetrics, { resource: b }: ResourceMetrics) =>
  a.revisionStart - b.revisionStart || a.startedAt - b.startedAt || compareValues(a.id, b.id);

/** Checks the fields, and gives a function that sorts resources into groups. With no field, there is one at most. */
export function grouperOf(type: ResourceType, fields: readonly string[]) {
  const readers = fields.map((field) => readerOf(type, field));
  const valuesOf = ({ resource }: ResourceMetrics) => readers.map((read) => read(resource));
  const keyOf = ({ resource }: ResourceMetrics) =>
    readers.length === 1 ? readers[0](resource) : JSON.stringify(readers.map((read) => read(resource)));
  return <Member extends ResourceMetrics>(found: Member[]): { key: GroupKey; members: Member[] }[] =>
    [...groupBy(found.toSorted(inListOrder), keyOf).values()]
      .map((members) => ({ members, values: valuesOf(members[0]) }))
      .sort((a, b) => a.values.reduce<number>((order, value, at) => order || compareValues(value, b.values[at]), 0))
      .map(({ members, values }) => ({
        key: Object.fromEntries(fields.map((field, at) => [field, values[at]])),
        members,
      }));
}
