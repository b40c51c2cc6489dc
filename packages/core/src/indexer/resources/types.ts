import type { ResourceType as ResourceTypeRow } from "@orzo/prisma/sqlite";
import { LRUCache } from "lru-cache";
import { type Caller, isAdmin, parseInput, requirePermission, spansProjects } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { isForeignKeyViolation, isUniqueViolation, type Queries } from "../database.ts";
import { Missing, NameTaken, StillInUse } from "../errors.ts";
import { lockRows, sql } from "../listing/sql.ts";
import { compareText, isStorable } from "../text.ts";
import { GENERIC_TYPE, type NewResourceType, type ResourceType, resourceTypeSchema } from "./attributes.ts";

/** By their text. Equal definitions are the same object, so the schemas made from them can be kept. Never change one. */
const definitions = new LRUCache<string, ResourceType["attributes"]>({
  max: 500,
  memoMethod: (text) => JSON.parse(text),
});

const typeFromRow = (row: ResourceTypeRow): ResourceType => ({
  name: row.name,
  attributes: definitions.memo(row.attributes),
});

export async function readResourceType(queries: Queries, name: string): Promise<ResourceType> {
  if (name === GENERIC_TYPE) return typeFromRow({ name, attributes: "{}" });
  const [row] = isStorable(name)
    ? await queries.$queryRaw<ResourceTypeRow[]>`SELECT name, attributes FROM resource_type WHERE name = ${name}`
    : [];
  if (!row) throw new Missing("Resource type", name);
  return typeFromRow(row);
}

/**
 * Reads a type so that it can't change under the transaction. One that holds a resource's lock must not take this one,
 * and needs none: a change to stored values waits for every resource of the type.
 */
export async function lockResourceType(
  core: Core,
  tx: Queries,
  name: string,
  purpose: "use" | "change",
): Promise<ResourceType> {
  if (name !== GENERIC_TYPE && isStorable(name)) {
    await lockRows(tx, core.database.dialect, sql`SELECT name FROM resource_type WHERE name = ${name}`, purpose);
  }
  return readResourceType(tx, name);
}

async function insertResourceType(core: Core, type: ResourceType): Promise<ResourceType> {
  const data = { name: type.name, attributes: JSON.stringify(type.attributes) };
  try {
    return typeFromRow(await core.database.transaction((tx) => tx.resourceType.create({ data })));
  } catch (error) {
    throw isUniqueViolation(error) ? new NameTaken("Resource type", type.name) : error;
  }
}

export async function createResourceType(core: Core, caller: Caller, input: NewResourceType): Promise<ResourceType> {
  requirePermission(spansProjects(caller), "create resource types");
  return insertResourceType(core, parseInput(resourceTypeSchema, input));
}

/** For the types that Orzo ships, which appear at first use. A type of that name that exists is left as it is. */
export async function ensureResourceType(core: Core, definition: NewResourceType): Promise<ResourceType> {
  const type = parseInput(resourceTypeSchema, definition);
  const row = await core.database.queries.resourceType.findUnique({ where: { name: type.name } });
  if (row) return typeFromRow(row);
  try {
    return await insertResourceType(core, type);
  } catch (error) {
    if (error instanceof NameTaken) return readResourceType(core.database.queries, type.name);
    throw error;
  }
}

/** Every caller may read resource types. */
export const getResourceType = (core: Core, _caller: Caller, name: string): Promise<ResourceType> =>
  readResourceType(core.database.queries, name);

export async function listResourceTypes(core: Core, _caller: Caller): Promise<ResourceType[]> {
  const rows = await core.database.queries.resourceType.findMany();
  return rows.map(typeFromRow).sort((a, b) => compareText(a.name, b.name));
}

/** Refused while a resource has the type. */
export async function deleteResourceType(core: Core, caller: Caller, name: string): Promise<void> {
  await getResourceType(core, caller, name);
  requirePermission(isAdmin(caller), "delete resource types");
  if (name === GENERIC_TYPE) throw new StillInUse("Resource type", name);
  try {
    await core.database.transaction((tx) => tx.resourceType.deleteMany({ where: { name } }));
  } catch (error) {
    throw isForeignKeyViolation(error) ? new StillInUse("Resource type", name) : error;
  }
}
