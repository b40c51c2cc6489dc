import type { Dialect } from "../database.ts";
import type { Column } from "../listing/paging.ts";
import { attributeOf, inCodeOrder, projectOfCreatorSql, type Sql, sql, userOfCreatorSql } from "../listing/sql.ts";
import type { AttributeDefinition, ResourceType } from "./attributes.ts";

export interface Field extends Column {
  type: AttributeDefinition["type"];
  /** `value` in the database's own collation, which equality doesn't depend on and its indexes are built in. */
  indexed: Sql;
}

export function fieldOf(dialect: Dialect, type: Field["type"], indexed: Sql, nullable = false): Field {
  const isText = type === "string" || type === "uuid";
  return { type, indexed, nullable, value: isText ? inCodeOrder(dialect, indexed) : indexed };
}

/** What a type's resources are sorted and searched by, of the resource `r` and its revision `v`. */
export function fieldsOf(dialect: Dialect, resourceType: ResourceType): Map<string, Field> {
  const field = (type: Field["type"], indexed: Sql, nullable = false) => fieldOf(dialect, type, indexed, nullable);
  const fields = new Map<string, Field>([
    // Every collation puts canonical UUIDs in one order.
    ["id", { type: "uuid", value: sql`r.id`, indexed: sql`r.id` }],
    ["type", field("string", sql`r.type_name`)],
    ["originalId", field("string", sql`r.original_id`)],
    ["displayName", field("string", sql`COALESCE(v.display_name, r.original_id)`)],
    ["creator", field("string", sql`r.creator`)],
    ["creatorUser", field("string", userOfCreatorSql(dialect, sql`r.creator`))],
    ["creatorProject", field("string", projectOfCreatorSql(dialect, sql`r.creator`))],
    ["userId", field("string", sql`v.user_id`, true)],
    ["projectId", field("string", sql`v.project_id`, true)],
    ["startedAt", field("datetime", sql`v.started_at`)],
    ["endedAt", field("datetime", sql`v.ended_at`, true)],
    ["lifespan", field("number", sql`(v.ended_at - v.started_at)`, true)],
    ["revision", field("number", sql`v.number`)],
    ["revisionStart", field("datetime", sql`v.revision_start`)],
    ["revisionEnd", field("datetime", sql`v.revision_end`, true)],
  ]);
  for (const [name, { type }] of Object.entries(resourceType.attributes)) {
    const value = attributeOf(dialect, name, type === "string" || type === "uuid" ? "text" : "number");
    fields.set(`attributes.${name}`, field(type, value, true));
  }
  return fields;
}
