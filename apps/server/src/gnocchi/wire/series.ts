// What the routes that read measures share: their arguments, and the spelling of their answers.
import { PolledSignal, SECOND, type StopSignal } from "@orzo/core";
import type { ResourceType } from "@orzo/core/indexer";
import type { Damage } from "@orzo/core/measures";
import { FILLS, type Fill, type GroupKey, type NotKept } from "@orzo/core/query";
import { isCalendarPeriod, type Period } from "@orzo/core/query/language";
import { hasEnded } from "../../http/ending.ts";
import type { Exchange } from "../exchange.ts";
import { badArgument, HttpError } from "./errors.ts";
import { COMMON_FIELDS } from "./filter.ts";
import { floatJson, toJson } from "./json.ts";
import { readFlag, readTimeRange, readTimespan } from "./query.ts";
import { parseNumber, parseTimespan } from "./timespans.ts";
import { formatTimestamp } from "./timestamps.ts";

const MAX_DAMAGE_IN_HEADER = 20;

const finite = (number: number) => (Number.isFinite(number) ? number : undefined);

/** `start`, `stop` and `granularity`. */
export function readSpan(exchange: Exchange) {
  const { start, stop } = readTimeRange(exchange);
  // Checked, but there is nothing to refresh: reads always include every accepted measure.
  readFlag(exchange, "refresh");
  return { start: finite(start), stop: finite(stop), granularity: readTimespan(exchange, "granularity") };
}

export function readResample({ query }: Exchange): Period | undefined {
  const given = query.get("resample");
  if (!given) return undefined;
  if (isCalendarPeriod(given)) return given;
  const length = parseTimespan(given);
  if (typeof length === "string") throw new HttpError(400, `Invalid resample: ${length}`);
  return length;
}

/** `fill` and `needed_overlap`. */
export function readGapRules({ query }: Exchange): { fill?: Fill; neededOverlap?: number } {
  const [fillText, overlapText] = [query.get("fill"), query.get("needed_overlap")];
  const neededOverlap = finite(parseNumber(overlapText));
  if (overlapText !== null && neededOverlap === undefined) throw badArgument("needed_overlap", "Must be a number");
  const named = fillText?.toLowerCase() === "nan" ? "null" : FILLS.find((name) => name === fillText);
  const fill = named ?? finite(parseNumber(fillText));
  if (fillText !== null && fill === undefined) {
    throw badArgument("fill", "Must be a float, 'dropna' or 'null'", `expected a number or one of ${FILLS.join(", ")}`);
  }
  return { fill, neededOverlap };
}

const NOT_GROUPABLE = ["lifespan", "created_by_user_id", "created_by_project_id"];
const TIME_FIELDS = ["started_at", "ended_at", "revision_start", "revision_end"];

/** The `groupby` arguments as core's fields, and a way to spell a group's key. */
export function readGrouping({ query }: Exchange, type: ResourceType, refusal: (name: string) => string) {
  const names = [...new Set(query.getAll("groupby").filter(Boolean))].sort();
  const columns = names.map((name) => {
    const attribute = Object.hasOwn(type.attributes, name) ? type.attributes[name] : undefined;
    if (attribute) return { name, field: `attributes.${name}`, isTime: attribute.type === "datetime" };
    const field = COMMON_FIELDS.get(name);
    if (!field || NOT_GROUPABLE.includes(name)) throw new HttpError(400, refusal(name));
    return { name, field, isTime: TIME_FIELDS.includes(name) };
  });
  const keyJson = (key: GroupKey) =>
    objectJson(
      columns.map(({ name, field, isTime }) => {
        const value = key[field];
        return [name, toJson(isTime && value !== null ? formatTimestamp(Number(value)) : value)];
      }),
    );
  return { groupBy: columns.map(({ field }) => field), keyJson };
}

/** Aborted when the client goes away, so that its query stops. */
export const signalOf = ({ reply: { raw } }: Exchange): StopSignal =>
  new PolledSignal(() => (hasEnded(raw) ? new HttpError(400, "The client closed the connection") : undefined));

export function reportDamage({ reply }: Exchange, damage: Damage[]): void {
  const names = damage.slice(0, MAX_DAMAGE_IN_HEADER).map(({ objectName }) => objectName);
  if (names.length > 0) reply.header("orzo-damage", names.join(", "));
}

export const noSuchAggregation = ({ method, granularity, metricId }: NotKept): HttpError =>
  new HttpError(
    404,
    `Aggregation method '${method}' at granularity '${floatJson(granularity / SECOND)}' for metric ${metricId} does not exist`,
  );

/** Where one metric is read, Gnocchi has other words for a method that it lacks. */
export function notKeptByOne(error: NotKept): HttpError {
  if (error.lacks === "granularity") return noSuchAggregation(error);
  const detail = { metric: error.metricId, aggregation_method: error.method };
  return new HttpError(404, { cause: "Aggregation method does not exist for this metric", detail });
}

/** From members whose values are JSON already. */
export const objectJson = (members: Iterable<readonly [string, string]>): string =>
  `{${Array.from(members, ([key, json]) => `${JSON.stringify(key)}: ${json}`).join(", ")}}`;
