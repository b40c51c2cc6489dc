// Explore's state, which is all in its address.
import { type ChartQuery, COMBINATIONS, chartQuerySchema } from "@orzo/core/query/chart-query";
import {
  createParser,
  createSerializer,
  type inferParserType,
  parseAsArrayOf,
  parseAsBoolean,
  parseAsInteger,
  parseAsString,
  parseAsStringLiteral,
} from "nuqs";
import { DAY, encodeDuration, parseDuration } from "../../time/duration.ts";
import { encodeRange, type Range } from "../../time/range.ts";
import { metricName } from "../metrics/metric.ts";

export const DEFAULT_RANGE: Range = { last: DAY };
export const ANY_TYPE = "generic";

const list = parseAsArrayOf(parseAsString).withDefault([]);
const text = parseAsString.withDefault("");

export const ADDRESS = {
  /** Needed only where the rest leaves it open. */
  by: parseAsStringLiteral(["id", "name", "expression"] as const),
  metrics: list,
  name: text,
  q: text,
  type: parseAsString,
  filter: text,
  group: list,
  combine: parseAsStringLiteral(COMBINATIONS),
  method: parseAsString,
  granularity: createParser({ parse: parseDuration, serialize: encodeDuration }),
  band: parseAsBoolean.withDefault(false),
  rates: parseAsBoolean.withDefault(true),
  view: parseAsStringLiteral(["chart", "table"] as const).withDefault("chart"),
  more: parseAsBoolean.withDefault(false),
  page: parseAsInteger.withDefault(1),
  /** The saved chart that is being edited, or the dashboard that a new one is for. */
  dashboard: parseAsString,
  chart: parseAsString,
};

export type Address = inferParserType<typeof ADDRESS>;

export interface AddressProps {
  address: Address;
  onChange: (change: Partial<Address>) => void;
}

export const modeOf = ({ by, q, name }: Address): ChartQuery["by"] => by ?? (q ? "expression" : name ? "name" : "id");

function inputOf(address: Address) {
  const { metrics, name, q, type, filter, group: groupBy, combine, method, granularity, band, rates } = address;
  const by = modeOf(address);
  const drawing = { by, band, granularity: granularity ?? undefined };
  const reading = { ...drawing, rates, method: method ?? undefined };
  const resources = { type: type ?? ANY_TYPE, filter, groupBy };
  if (by === "id") return metrics.length > 0 && { ...reading, metrics };
  if (by === "name") return name !== "" && { ...reading, name, resources, combine: combine ?? undefined };
  return q.trim() !== "" && { ...drawing, expression: q, resources: type === null ? undefined : resources };
}

/** Neither is set while nothing is asked. */
export function queryOf(address: Address): { query?: ChartQuery; fault?: string } {
  const input = inputOf(address);
  if (!input) return {};
  const { data, error } = chartQuerySchema.safeParse(input);
  return {
    query: data,
    fault: error && `${error.issues[0].path.findLast((step) => typeof step === "string")}: ${error.issues[0].message}`,
  };
}

function addressOf(query: ChartQuery): Partial<Address> {
  const drawing = { band: query.band, granularity: query.granularity };
  if (query.by === "id") return { metrics: query.metrics, method: query.method, rates: query.rates, ...drawing };
  const search = { type: query.resources?.type, filter: query.resources?.filter, group: query.resources?.groupBy };
  if (query.by === "expression") return { q: query.expression, ...search, ...drawing };
  return { name: query.name, ...search, combine: query.combine, method: query.method, rates: query.rates, ...drawing };
}

const serialize = createSerializer({ ...ADDRESS, range: parseAsString });

export const explorePath = (
  query: ChartQuery | null,
  range: Range,
  saved: Partial<Pick<Address, "dashboard" | "chart">> = {},
) => serialize("/explore/", { ...(query && addressOf(query)), ...saved, range: encodeRange(range) });

export const describeMetric = ({ id, name, resource }: { id: string; name: string | null; resource: string }): string =>
  [resource, metricName({ id, name })].filter(Boolean).join(" · ");
