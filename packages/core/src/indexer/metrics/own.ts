import type { Queries } from "../database.ts";
import { sql } from "../listing/sql.ts";
import { GENERIC_TYPE } from "../resources/attributes.ts";

/** Of the resources and metrics in which Orzo records its own health. Its empty project is nobody's. */
export const OWN_CREATOR = "orzo:";

const OWN_RESOURCES = sql`SELECT id FROM resource
  WHERE type_name = ${GENERIC_TYPE} AND internal = TRUE AND creator = ${OWN_CREATOR}`;

export async function ownResourceIds(queries: Queries): Promise<string[]> {
  return (await queries.$queryRaw<{ id: string }[]>(OWN_RESOURCES)).map(({ id }) => id);
}

export async function ownSeries(queries: Queries): Promise<Set<number>> {
  // By way of their resources, since metrics are many and have no index for this.
  const metrics = await queries.$queryRaw<{ series: number | bigint }[]>`
    SELECT series FROM metric WHERE resource_id IN (${OWN_RESOURCES}) AND internal AND creator = ${OWN_CREATOR}`;
  return new Set(metrics.map(({ series }) => Number(series)));
}
