import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { type Caller, OrzoError, parseInput, requirePermission, spansProjects } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { InvalidFill } from "../errors.ts";
import {
  type AttributeDefinition,
  attributeChangeSchema,
  attributeValueSchema,
  GENERIC_TYPE,
  isAttributeName,
  type ResourceType,
  resourceTypeSchema,
} from "./attributes.ts";
import { type HistoryEdit, rewriteHistories } from "./rewrite.ts";
import { lockResourceType } from "./types.ts";

const MAX_CHANGES = 1024;

const changesSchema = z.array(attributeChangeSchema).max(MAX_CHANGES);

export type AttributeChange = z.input<typeof attributeChangeSchema>;

type Wanted = { definition: AttributeDefinition; fill?: unknown };

const refusal = (name: string, message: string) => new OrzoError("invalid", message, { field: ["attributes", name] });

function applyChanges(type: ResourceType, changes: z.output<typeof changesSchema>): Map<string, Wanted> {
  const wanted = new Map<string, Wanted>();
  for (const [name, definition] of Object.entries(type.attributes)) wanted.set(name, { definition });
  for (const { name, definition, fill } of changes) {
    if (definition && !isAttributeName(name)) throw refusal(name, `Resource attribute name ${name} is invalid`);
    if (definition) wanted.set(name, { definition, fill });
    else if (!wanted.delete(name)) throw refusal(name, `can't remove a non-existent object '${name}'`);
  }
  return wanted;
}

/** What becomes of the stored values when the type takes these attributes. */
function planEdit(type: ResourceType, wanted: Map<string, Wanted>): HistoryEdit {
  const fills: HistoryEdit["fills"] = new Map();
  for (const [name, { definition, fill }] of wanted) {
    const before = Object.hasOwn(type.attributes, name) ? type.attributes[name] : undefined;
    if (isDeepStrictEqual(before, definition)) continue;
    if (before && before.type !== definition.type) {
      const change = `Changing ${before.type} to ${definition.type} for attribute ${name} of resource ${type.name}`;
      throw refusal(name, `Type update is not available yet. ${change}`);
    }
    if (fill !== undefined && fill !== null) {
      const { data, error } = attributeValueSchema(definition).safeParse(fill);
      if (error) throw new InvalidFill(name, error.issues[0].message);
      fills.set(name, data);
    } else if (definition.required && !before?.required)
      throw new InvalidFill(name, "must not be empty if required=True");
  }
  return { fills, removed: Object.keys(type.attributes).filter((name) => !wanted.has(name)) };
}

/**
 * Adds, redefines and removes attributes: all of the changes, in order, or none. A fill or a removal holds for the
 * whole history of the type's resources. New bounds hold for new values only, and an attribute's type never changes.
 */
export async function updateResourceType(
  core: Core,
  caller: Caller,
  name: string,
  input: AttributeChange[],
): Promise<ResourceType> {
  requirePermission(spansProjects(caller), "change resource types");
  const changes = parseInput(changesSchema, input);
  if (name === GENERIC_TYPE) throw new OrzoError("invalid", "The generic resource type can have no attributes");
  return core.database.transaction(async (tx) => {
    const before = await lockResourceType(core, tx, name, "change");
    const wanted = applyChanges(before, changes);
    const attributes = Object.fromEntries(Array.from(wanted, ([key, { definition }]) => [key, definition]));
    const after = parseInput(resourceTypeSchema, { name, attributes });
    await rewriteHistories(core, tx, name, planEdit(before, wanted));
    await tx.resourceType.updateMany({ where: { name }, data: { attributes: JSON.stringify(after.attributes) } });
    return after;
  });
}
