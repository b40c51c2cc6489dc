// A chart's query answered three ways: thinned for drawing, a page of a table, and whole.
import { z } from "zod";
import { type Caller, maxOf, minOf, parseInput, type StopSignal } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { listResources } from "../../indexer/index.ts";
import { newestTimes } from "../../measures/index.ts";
import { unionOfTimes } from "../../series/align.ts";
import { lowerBound } from "../../series/table.ts";
import { type Budget, withBudget } from "../budget.ts";
import { chartRequestSchema } from "../chart.ts";
import { keptFrom } from "../chart-choices.ts";
import { chartPoints, summarise } from "../chart-points.ts";
import { NoMetricsFound } from "../errors.ts";
import { bandRuns } from "./band.ts";
import { hasBounds, readBounds } from "./bounds.ts";
import { type ChartResources, chartQuerySchema } from "./chart-query.ts";
import { type Line, readLines, resourceNameOf } from "./lines.ts";
import { isCounter, type ResourceSearch, resolveQuery } from "./resolve.ts";

const MAX_SHOWN = 100;
const TABLE_ROWS = 50;
const BY_NAME = new Intl.Collator("en", { numeric: true });

export const exploreValuesSchema = z.strictObject({ query: chartQuerySchema, range: chartRequestSchema.shape.range });

/** `limit` is how many series to show. */
const shownSchema = exploreValuesSchema.extend({ limit: z.int().min(1).max(MAX_SHOWN).default(25) });
export const exploreChartSchema = shownSchema.extend({ columns: chartRequestSchema.shape.columns });
export const exploreTableSchema = shownSchema.extend({ page: z.int().min(0).default(0) });

export interface ExploreOptions {
  /** Queries spell filters and fields as the v1 API does, which only its adapter knows. */
  searchOf: (resources: ChartResources) => ResourceSearch;
  signal?: StopSignal;
}

type Asked = z.output<typeof exploreValuesSchema>;

async function read(core: Core, caller: Caller, asked: Asked, { searchOf }: ExploreOptions, budget: Budget) {
  const { query } = asked;
  const now = core.clock();
  // A measure of this very moment belongs to a range that ends now.
  const range = "last" in asked.range ? { start: now - asked.range.last, stop: now + 1 } : asked.range;
  const search = query.by !== "id" && query.resources ? searchOf(query.resources) : undefined;
  const resolved = await resolveQuery(core, caller, query, search, range, budget);
  const answer = await readLines(core, caller, resolved, search, budget.signal);
  const lines = answer.lines.filter(({ times }) => times.length > 0);
  if (query.by === "name") lines.sort((a, b) => BY_NAME.compare(a.name, b.name));
  return { ...resolved, ...answer, lines, without: answer.lines.length - lines.length, range, search };
}

/** Those with the highest means. They stay in order, so that their colours don't change with their ranks. */
function highest(lines: Line[], limit: number): Line[] {
  if (lines.length <= limit) return lines;
  const ranked = lines.map((line) => ({ line, mean: summarise(line.values)?.mean ?? 0 }));
  const kept = new Set(
    ranked
      .sort((a, b) => b.mean - a.mean)
      .slice(0, limit)
      .map(({ line }) => line),
  );
  return lines.filter((line) => kept.has(line));
}

async function whatIsMissing(
  core: Core,
  caller: Caller,
  { query }: Asked,
  error: NoMetricsFound,
  options: ExploreOptions,
) {
  if (query.by === "id" || !query.resources) return { lacks: "metrics" as const, names: error.names };
  const { type, filter } = options.searchOf(query.resources);
  const found = await listResources(core, caller, { type, filter, limit: 1 });
  return { lacks: found.length > 0 ? ("names" as const) : ("resources" as const), names: error.names };
}

async function draw(
  core: Core,
  caller: Caller,
  asked: z.output<typeof exploreChartSchema>,
  options: ExploreOptions,
  budget: Budget,
) {
  const { query, limit, columns } = asked;
  const { lines, range, search, metrics, items, requests, ...rest } = await read(core, caller, asked, options, budget);
  const shown = highest(lines, limit);
  const span = {
    start: Math.min(
      range.start,
      minOf(shown, ({ times }) => times[0]),
    ),
    stop: range.stop,
  };
  const bounds = await readBounds(core, caller, query.band ? shown : [], search, budget.signal);
  const series = shown.map((line) => {
    const { name, unit, granularity, values } = line;
    const points = chartPoints(line, granularity, span, columns);
    const ends = bounds.get(line);
    const band = ends && bandRuns(...ends, granularity, span, columns);
    const thinned = points.filter(([, value]) => value !== null).length < values.length;
    return { name, unit, granularity, points, band, thinned, summary: summarise(values) };
  });

  const newest = lines.length > 0 ? [] : (await newestTimes(core, caller, metrics)).filter((time) => time !== null);
  const newestAt = newest.length > 0 ? maxOf(newest, (time) => time) : null;
  const item = items.find(({ granularity }) => granularity === requests[0].granularity);
  const oldest = item && newestAt !== null ? keptFrom(item, newestAt) : -Infinity;
  const allCounters = metrics.every(isCounter);
  const picked = query.by === "id" ? metrics : [];
  return {
    span,
    series,
    /** How many series have values in the range, shown or not, and how many have none. */
    counts: { withValues: lines.length, without: rest.without },
    /** These two are set only to explain a chart without values. */
    newestAt,
    expiredBefore: oldest > range.start ? oldest : null,
    damagedObjects: [...new Set(rest.damage.map(({ objectName }) => objectName))],
    /** What gives the same values through `POST /v1/aggregates`. */
    requests,
    pairsSeries: rest.pairsSeries,
    /** The picked metrics that still exist. */
    picked: await Promise.all(
      picked.map(async (one) => ({ id: one.id, name: one.name, resource: await resourceNameOf(core, caller, one) })),
    ),
    choices: {
      granularities: items,
      methods: rest.methods,
      band: shown.some(hasBounds),
      /** How many of the metrics can be drawn as rates. Those of one name go together. */
      counters: allCounters
        ? ("all" as const)
        : query.by === "id" && metrics.some(isCounter)
          ? ("some" as const)
          : null,
    },
  };
}

/** Gives `chart`, or else what is `missing`. Each series is thinned to `columns`, keeping its peaks. */
export async function exploreChart(
  core: Core,
  caller: Caller,
  input: z.input<typeof exploreChartSchema>,
  options: ExploreOptions,
) {
  const asked = parseInput(exploreChartSchema, input);
  const began = core.uptime();
  try {
    const chart = await withBudget(options.signal, (budget) => draw(core, caller, asked, options, budget));
    return { chart, missing: null, took: core.uptime() - began };
  } catch (error) {
    if (!(error instanceof NoMetricsFound)) throw error;
    const missing = await whatIsMissing(core, caller, asked, error, options);
    return { chart: null, missing, took: core.uptime() - began };
  }
}

/** The series that the chart shows, side by side and not thinned, newest first. A page past the last gives the last. */
export async function exploreTable(
  core: Core,
  caller: Caller,
  input: z.input<typeof exploreTableSchema>,
  options: ExploreOptions,
) {
  const asked = parseInput(exploreTableSchema, input);
  const { lines } = await withBudget(options.signal, (budget) => read(core, caller, asked, options, budget));
  const shown = highest(lines, asked.limit);
  const all = shown.map(({ times }) => times).reduce(unionOfTimes, new Float64Array(0));
  const pages = Math.max(1, Math.ceil(all.length / TABLE_ROWS));
  const page = Math.min(asked.page, pages - 1);
  const end = all.length - page * TABLE_ROWS;
  const rows = [...all.subarray(Math.max(0, end - TABLE_ROWS), end)].reverse().map((time) => ({
    time,
    values: shown.map(({ times, values }) => {
      const row = lowerBound(times, time);
      return times[row] === time ? values[row] : null;
    }),
  }));
  return { columns: shown.map(({ name, unit }) => ({ name, unit })), rows, page, pages };
}

/** Every value of every series. */
export async function exploreValues(
  core: Core,
  caller: Caller,
  input: z.input<typeof exploreValuesSchema>,
  options: ExploreOptions,
) {
  const asked = parseInput(exploreValuesSchema, input);
  const { lines, damage } = await withBudget(options.signal, (budget) => read(core, caller, asked, options, budget));
  const series = lines.map(({ name, unit, times, values }) => ({ name, unit, times: [...times], values: [...values] }));
  return { series, damaged: damage.length > 0 };
}
