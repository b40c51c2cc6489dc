import { OrzoError } from "../../base/index.ts";
import type { ResourceType } from "../../indexer/resources/attributes.ts";
import { displayNameOf } from "../../indexer/resources/display-name.ts";
import type { ResourceFilter } from "../../indexer/resources/filter-tree.ts";
import { grouperOf } from "../resource-groups.ts";
import type { UsageGroup } from "./schemas.ts";
import type { Tenure } from "./select.ts";

const COMMON_FIELDS = {
  project_id: "projectId",
  user_id: "userId",
  id: "id",
  original_resource_id: "originalId",
  type: "type",
  creator: "creator",
};

/** The field of a `Resource` behind each name that the type can be grouped by. */
export const groupFieldsOf = ({ attributes }: ResourceType): Map<string, string> =>
  new Map([
    ...Object.entries(COMMON_FIELDS),
    ...Object.keys(attributes).map((name): [string, string] => [name, `attributes.${name}`]),
  ]);

function fieldOf(type: ResourceType, name: string, input: "groupBy" | "within"): string {
  const fields = groupFieldsOf(type);
  const field = fields.get(name);
  if (field) return field;
  const message = `${input}: the resource type ${type.name} has no ${name}, only ${[...fields.keys()].join(", ")}`;
  throw new OrzoError("invalid", message, { field: [input] });
}

/** The conditions that keep one group. */
export const conditionsOf = (type: ResourceType, key: UsageGroup["key"]): ResourceFilter[] =>
  Object.entries(key).map(([name, value]) => ({ op: "=", field: fieldOf(type, name, "within"), value }));

export interface Group extends Pick<UsageGroup, "key" | "resource"> {
  members: Tenure[];
}

/** Checks the names, and gives a function that sorts tenures into groups. */
export function tenureGrouperOf(type: ResourceType, names: string[]): (tenures: Tenure[]) => Group[] {
  const fields = names.map((name) => fieldOf(type, name, "groupBy"));
  const group = grouperOf(type, fields);
  return (tenures) =>
    group(tenures.map((tenure) => ({ ...tenure, metrics: [] }))).map(({ key, members }) => {
      const { id, type, attributes, originalId } = members[members.length - 1].resource;
      return {
        key: Object.fromEntries(names.map((name, at) => [name, key[fields[at]]])),
        ...(names.includes("id") && { resource: { id, type, name: displayNameOf(attributes) ?? originalId } }),
        members,
      };
    });
}
