import type { Dialect } from "../database.ts";
import { attributeOf, join, type Sql, sql } from "../listing/sql.ts";
import type { AttributeValue } from "./attributes.ts";

/** The attributes in which Ceilometer's resource types keep a name for people, best first. Some name it together. */
const NAMINGS = [["display_name"], ["name"], ["host_name", "device_name"], ["host_name"]];

const SEPARATOR = ": ";

export function displayNameOf(attributes: Record<string, AttributeValue>): string | null {
  const naming = NAMINGS.find((keys) => keys.every((key) => attributes[key] !== undefined));
  return naming?.map((key) => attributes[key]).join(SEPARATOR) ?? null;
}

/** The same, of the revision `v`. */
export function displayNameSql(dialect: Dialect): Sql {
  const text = (key: string) => attributeOf(dialect, key, "text");
  return sql`COALESCE(${join(NAMINGS.map((keys) => join(keys.map(text), ` || '${SEPARATOR}' || `)))})`;
}
