import type { Dialect } from "../database.ts";
import { attributeOf, join, type Sql, sql } from "../listing/sql.ts";
import type { AttributeValue } from "./attributes.ts";

/** The attributes in which Ceilometer's resource types keep a name for people, best first. */
const NAMING_ATTRIBUTES = ["display_name", "name", "host_name"];

export function displayNameOf(attributes: Record<string, AttributeValue>): string | null {
  const name = NAMING_ATTRIBUTES.map((key) => attributes[key]).find((value) => value !== undefined);
  return name === undefined ? null : String(name);
}

/** The same, of the revision `v`. */
export const displayNameSql = (dialect: Dialect): Sql =>
  sql`COALESCE(${join(NAMING_ATTRIBUTES.map((name) => attributeOf(dialect, name, "text")))})`;
