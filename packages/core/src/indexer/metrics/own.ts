import { slices } from "../../base/index.ts";
import { MAX_SQL_LIST, type Queries } from "../database.ts";

/** Of the resources and metrics in which Orzo records its own health. Its empty project is nobody's. */
export const OWN_CREATOR = "orzo:";

const OWN = { internal: true, creator: OWN_CREATOR };

export async function ownResourceIds(queries: Queries): Promise<string[]> {
  const resources = await queries.resource.findMany({ where: OWN, select: { id: true } });
  return resources.map(({ id }) => id);
}

export async function ownSeries(queries: Queries): Promise<Set<number>> {
  const found = new Set<number>();
  // By way of their resources, since metrics are many and have no index for this.
  for (const ids of slices(await ownResourceIds(queries), MAX_SQL_LIST)) {
    const metrics = await queries.metric.findMany({
      where: { resourceId: { in: ids }, ...OWN },
      select: { series: true },
    });
    for (const { series } of metrics) found.add(series);
  }
  return found;
}
