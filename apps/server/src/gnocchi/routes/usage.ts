import { instantOf, MAX_TIME, type Micros, OrzoError, parseIsoTime } from "@orzo/core";
import { METRIC_KINDS, type MetricKind } from "@orzo/core/indexer";
import { readUsage, type Split, timeZoneSchema, type UsageRequest } from "@orzo/core/query/usage";
import type { Exchange, Routes } from "../exchange.ts";
import { readFilter } from "../wire/filter.ts";
import { acceptedTypes, asksForJson } from "../wire/json.ts";
import { checkNames, wrongArgument } from "../wire/own-arguments.ts";
import { signalOf } from "../wire/series.ts";
import { parseRelative } from "../wire/timestamps.ts";
import { usageCsv, usageView } from "../wire/usage.ts";

const CSV_TYPE = "text/csv";
const MAX_WARNINGS_IN_HEADER = 5;

const LISTS = ["metric", "kind", "groupby"];
const ARGUMENTS = [...LISTS, "month", "start", "stop", "resource_type", "filter", "split", "time_zone", "format"];

/** The argument behind each field of core's request that has another name. */
const ARGUMENT_OF: Record<string, string> = { metrics: "metric", groupBy: "groupby", resourceType: "resource_type" };

/** Each `kind` is KIND for every metric, or NAME:KIND for one. */
function readMetrics(query: URLSearchParams): UsageRequest["metrics"] {
  const names = query.getAll("metric");
  const kinds = new Map<string | undefined, MetricKind>();
  for (const text of query.getAll("kind")) {
    const [, name, word] = /^(?:(.*):)?(.*)$/s.exec(text) ?? [];
    const kind = METRIC_KINDS.find((one) => one === word);
    if (!kind) throw wrongArgument("kind", `must be one of ${METRIC_KINDS.join(", ")}, alone or as METRIC:KIND`);
    if (name !== undefined && !names.includes(name))
      throw wrongArgument("kind", "names a metric that is not asked for");
    if (kinds.has(name)) throw wrongArgument("kind", "is given twice for one metric");
    kinds.set(name, kind);
  }
  return names.map((name) => ({ name, kind: kinds.get(name) ?? kinds.get(undefined) }));
}

/** A space may stand for the "+", which is what a query string makes of it. */
const HAS_OFFSET = /^.{10}[T ][\d:.]+(Z|[-+ ]\d)/i;

function readPeriod({ core, query }: Exchange, timeZone: string) {
  const local = (wall: Micros) => (wall >= 0 && wall <= MAX_TIME ? Math.max(instantOf(wall, timeZone), 0) : wall);
  const [now, month] = [core.clock(), query.get("month")];
  if (month !== null) {
    if (query.has("start") || query.has("stop")) throw wrongArgument("month", "can't be given with start or stop");
    const first = /^\d{4}-\d\d$/.test(month) ? parseIsoTime(month) : NaN;
    if (!(first >= 0 && first < MAX_TIME)) throw wrongArgument("month", "must be a year and a month, such as 2026-01");
    if (local(first) > now) throw wrongArgument("month", "is in the future");
    const next = Date.UTC(Number(month.slice(0, 4)), Number(month.slice(5))) * 1000;
    return { start: local(first), stop: local(next) };
  }
  if (!query.has("start")) throw wrongArgument("start", "is required, unless month is given");
  const [start, stop] = ["start", "stop"].map((name) => {
    const text = query.get(name)?.trim() ?? "now";
    const absolute = HAS_OFFSET.test(text) ? parseIsoTime(text) : local(parseIsoTime(text));
    const time = Number.isNaN(absolute) ? parseRelative(text, now) : absolute;
    if (time >= 0 && time <= MAX_TIME) return time;
    throw wrongArgument(name, "must be a time from 1970 to 2255, such as 2026-01-31, 2026-01-31T12:00Z or -7 days");
  });
  return { start, stop };
}

function readRequest(exchange: Exchange): UsageRequest {
  const { query } = exchange;
  const zone = timeZoneSchema.safeParse(query.get("time_zone") ?? "UTC");
  if (!zone.success) throw wrongArgument("time_zone", zone.error.issues[0].message);
  return {
    metrics: readMetrics(query),
    ...readPeriod(exchange, zone.data),
    resourceType: query.get("resource_type") ?? undefined,
    filter: readFilter(exchange),
    groupBy: query.has("groupby") ? query.getAll("groupby").filter(Boolean) : undefined,
    split: (query.get("split") ?? undefined) as Split | undefined,
    timeZone: zone.data,
  };
}

function inArgumentTerms(error: unknown): unknown {
  if (!(error instanceof OrzoError && error.field)) return error;
  const field = String(error.field[0]);
  const problem = error.message.replace(`${error.field.join(".")}: `, "");
  return wrongArgument(ARGUMENT_OF[field] ?? field, problem, error.kind === "not-found" ? 404 : 400);
}

function wantsCsv({ query, request }: Exchange): boolean {
  const format = query.get("format");
  if (format === null) return !asksForJson(request) && acceptedTypes(request).includes(CSV_TYPE);
  if (format !== "json" && format !== "csv") throw wrongArgument("format", "must be json or csv");
  return format === "csv";
}

async function getUsage(exchange: Exchange) {
  const { core, caller, query, reply } = exchange;
  checkNames(query, ARGUMENTS, LISTS);
  const asCsv = wantsCsv(exchange);
  const report = await readUsage(core, caller, readRequest(exchange), signalOf(exchange)).catch((error) => {
    throw inArgumentTerms(error);
  });
  const view = usageView(report);
  if (!asCsv) return JSON.stringify(view);
  const warnings = view.warnings
    .slice(0, MAX_WARNINGS_IN_HEADER)
    .map((text) => text.slice(0, 500).replace(/[^ -~]/g, "?"));
  if (warnings.length > 0) reply.header("orzo-warning", warnings);
  reply.type(`${CSV_TYPE}; charset=utf-8`);
  return usageCsv(view);
}

export const usageRoutes: Routes = { "/v1/usage": { GET: getUsage, POST: getUsage, alsoAnswers: CSV_TYPE } };
