// The whole values of a chart's series, each with a name and a unit.
import { type Caller, DAY, groupBy, type Micros, type StopSignal } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { getMetric, type Metric, type Resource } from "../../indexer/index.ts";
import { displayNameOf } from "../../indexer/resources/display-name.ts";
import type { Damage } from "../../measures/index.ts";
import type { Series } from "../../series/table.ts";
import { type AggregateGroup, readAggregates } from "../aggregates/read.ts";
import { type Period, parseExpression } from "../language/index.ts";
import { type Naming, namesOf } from "./names.ts";
import type { Request, Resolved, ResourceSearch } from "./resolve.ts";
import { unitOf } from "./units.ts";

export interface Line extends Series {
  name: string;
  unit: string | null;
  /** The length of its buckets; of the longest, for a calendar period. */
  granularity: Micros;
  request: Request;
  /** The place of its group in the request's answer. */
  group: number;
  /** Null for an `aggregate`. */
  source: { metric: Metric; method: string } | null;
}

export interface Lines {
  lines: Line[];
  damage: Damage[];
  /** Whether the v1 API's answer would hold only the first of a group's series. */
  pairsSeries: boolean;
}

const DAYS_IN = { Y: 366, H: 184, Q: 92, M: 31, W: 7 };
const lengthOf = (period: Period) => (typeof period === "number" ? period : DAYS_IN[period] * DAY);

const nameOf = ({ attributes, originalId }: Resource) => displayNameOf(attributes) || originalId;

const describeGroup = ({ key, resources }: AggregateGroup) =>
  Object.entries(key)
    .map(([field, value]) => (field === "id" ? nameOf(resources[0]) : String(value ?? "(none)")))
    .join(", ");

export async function resourceNameOf(core: Core, caller: Caller, { id }: Metric): Promise<string> {
  const { resource } = await getMetric(core, caller, { id });
  return resource ? resource.displayName || resource.originalId : "";
}

export async function readLines(
  core: Core,
  caller: Caller,
  { requests, named }: Resolved,
  resources: ResourceSearch | undefined,
  signal: StopSignal,
): Promise<Lines> {
  const lines: Omit<Line, "name">[] = [];
  const namings: Naming[] = [];
  const damage: Damage[] = [];
  let pairsSeries = false;
  const unitsByName = new Map(Array.from(named, ([name, its]) => [name, [...new Set(its.map(({ unit }) => unit))]]));
  for (const request of requests) {
    const expression = parseExpression(request.expression);
    const answer = await readAggregates(core, caller, { ...request, resources }, signal);
    damage.push(...answer.damage);
    for (const [at, group] of answer.groups.entries()) {
      pairsSeries ||= group.combined && group.series.length > 1;
      const byId = groupBy(group.resources, ({ id }) => id);
      const names = [...new Set(group.metrics.map(({ name }) => name ?? "Unnamed"))];
      for (const { source, measures } of group.series) {
        const [{ times, values, granularity }] = measures;
        // A series that was combined with no other has only its own metric's unit to go by.
        const alone = source && !group.combined ? [source.metric.unit] : null;
        const unit = unitOf(expression, (name) => alone ?? unitsByName.get(name) ?? []);
        lines.push({ times, values, unit, granularity: lengthOf(granularity), request, group: at, source });
        const resource = byId.get(source?.metric.resourceId ?? "")?.[0];
        namings.push({
          group: describeGroup(group),
          resource: resource ? nameOf(resource) : source ? await resourceNameOf(core, caller, source.metric) : "",
          metric: source
            ? (source.metric.name ?? source.metric.id)
            : names.slice(0, 3).join(", ") + (names[3] ? ", …" : ""),
          method: source?.method ?? "",
        });
      }
    }
  }
  const names = namesOf(namings);
  return { lines: lines.map((line, at) => ({ ...line, name: names[at] })), damage, pairsSeries };
}
