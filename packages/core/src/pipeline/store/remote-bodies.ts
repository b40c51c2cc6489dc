// The bodies of requests to another Gnocchi or Orzo.
import { formatIsoTime, groupBy, type Micros, SECOND, sumOf } from "../../base/index.ts";
import { type NewPolicy, type NewResourceType, unitSchema } from "../../indexer/index.ts";
import { resourceTypeSchema } from "../../indexer/resources/attributes.ts";
import type { PlacedSample } from "./placement.ts";

const secondsOf = (length: Micros | null | undefined) => (length ? length / SECOND : undefined);

export const policyBody = ({ name, backWindow, aggregationMethods, definition }: NewPolicy) => ({
  name,
  back_window: backWindow,
  aggregation_methods: aggregationMethods,
  definition: definition.map(({ granularity, points, timespan }) => ({
    granularity: secondsOf(granularity),
    timespan: secondsOf(timespan),
    points: points ?? undefined,
  })),
});

export function typeBody(definition: NewResourceType) {
  const { name, attributes } = resourceTypeSchema.parse(definition);
  const spelled = Object.entries(attributes).map(([name, { type, required }]) => [name, { type, required }]);
  return { name, attributes: Object.fromEntries(spelled) };
}

/** The API keeps one value for an instant, so the deltas of one are added up here. */
function measuresOf(placed: PlacedSample[]) {
  const samples = placed.map(({ sample }) => sample);
  return Array.from(
    groupBy(samples, (sample) => sample.timestamp),
    ([time, its]) => ({
      timestamp: formatIsoTime(time),
      value: its[0].type === "delta" ? sumOf(its, ({ volume }) => volume) : its[its.length - 1].volume,
    }),
  );
}

const mapGroups = <Result>(
  placed: PlacedSample[],
  keyOf: (one: PlacedSample) => string,
  map: (its: PlacedSample[]) => Result,
) => Object.fromEntries(Array.from(groupBy(placed, keyOf), ([key, its]) => [key, map(its)]));

export function measuresBody(placed: PlacedSample[], defaultPolicy: string) {
  const metricOf = (its: PlacedSample[]) => ({
    archive_policy_name: its[0].policy ?? defaultPolicy,
    unit: unitSchema.safeParse(its[0].sample.unit).data,
    measures: measuresOf(its),
  });
  return mapGroups(
    placed,
    ({ claim }) => claim.originalId,
    (its) => mapGroups(its, ({ sample }) => sample.name, metricOf),
  );
}
