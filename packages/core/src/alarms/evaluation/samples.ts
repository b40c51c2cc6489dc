// The statistics that `threshold` rules compare, from the sample archive.
import {
  type Caller,
  ceilTo,
  groupBy,
  type Micros,
  maxOf,
  minOf,
  OrzoError,
  SECOND,
  type StopSignal,
  spansProjects,
  sumOf,
  type TimeRange,
} from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { computeStatistics, type Filter, type Statistics, volumesOutOfRange } from "../../samples/index.ts";
import { isMetadata } from "../../samples/sample-filter.ts";
import { ownsSample } from "../../samples/scope.ts";
import type { Term, Threshold } from "../schemas.ts";
import { widestOf } from "../scope.ts";
import { readAs, typedValue } from "../terms.ts";
import { Batcher } from "./batcher.ts";
import type { Line } from "./reader.ts";
import { joinFilters, type SplitFilter, splitFilter } from "./sharing.ts";

type OfSamples = Threshold<"threshold">;

interface Job extends SplitFilter {
  rule: OfSamples;
  scope: Caller;
  range: TimeRange;
}

const OPERATORS = { lt: "<", le: "<=", eq: "=", ne: "!=", ge: ">=", gt: ">" } as const;

/** The highest is the likeliest to differ between alarms. */
const FIELD_RANKS = new Map(Object.entries({ resource_id: 4, user_id: 2, project_id: 2, source: 1 }));
const rankOf = (field: string) => FIELD_RANKS.get(field) ?? (isMetadata(field) ? 3 : 0);

function conditionOf(term: Term, at: number, scope: Caller): Filter {
  const field = term.field.replace(/^(resource|user|project)$/, "$1_id").replace(/^resource_(?=metadata\.)/, "");
  const op = OPERATORS[term.op];
  if (rankOf(field) === 0) {
    const message = `A sample's field is one of ${[...FIELD_RANKS.keys()].join(", ")} and metadata.KEY`;
    throw new OrzoError("invalid", message, { field: ["query", at, "field"] });
  }
  if (field === "project_id" && op === "=" && term.value !== scope.project && !spansProjects(scope)) {
    throw new OrzoError("forbidden", `Not Authorized to access project ${term.value}`, { field: ["query", at] });
  }
  if (!isMetadata(field) || term.type === "datetime") return { op, field, value: term.value };
  // Metadata matches only values of its own kind, and a term without a type may mean any.
  const literal = term.type ? undefined : (readAs("float", term.value) ?? readAs("boolean", term.value));
  if (literal !== undefined && op === "=") return { op: "in", field, values: [term.value, literal] };
  return { op, field, value: literal ?? typedValue(term, at) };
}

export const sampleFilterOf = ({ query }: OfSamples, scope: Caller): Filter => ({
  op: "and",
  filters: query.map((term, at) => conditionOf(term, at, scope)),
});

const STATISTICS: Record<OfSamples["statistic"], (rows: Statistics[]) => number> = {
  count: (rows) => sumOf(rows, ({ count }) => count),
  sum: (rows) => sumOf(rows, ({ sum }) => sum),
  min: (rows) => minOf(rows, ({ min }) => min),
  max: (rows) => maxOf(rows, ({ max }) => max),
  avg: (rows) => STATISTICS.sum(rows) / STATISTICS.count(rows),
};

function lineOf({ statistic }: OfSamples, rows: Statistics[]): Line {
  const periods = groupBy(rows, ({ periodStart }) => periodStart as Micros);
  return {
    name: "",
    unit: statistic === "count" ? null : (rows[0]?.unit ?? null),
    times: Float64Array.from(periods.keys()),
    values: Float64Array.from(periods.values(), STATISTICS[statistic]),
    counts: Float64Array.from(periods.values(), STATISTICS.count),
  };
}

export class SampleReader {
  readonly #batcher: Batcher<Job, Line>;

  constructor(
    private readonly core: Core,
    signal: StopSignal,
  ) {
    this.#batcher = new Batcher(500, signal, (jobs) => this.#compute(jobs));
  }

  /** As in Ceilometer the periods slide: the last one ends with the range. */
  async read(rule: OfSamples, scope: Caller, { start, stop }: TimeRange): Promise<Line[]> {
    const split = splitFilter(sampleFilterOf(rule, scope), rankOf);
    const range = { start: stop - ceilTo(stop - start, rule.period * SECOND), stop };
    const key = JSON.stringify([rule.meter_name, rule.period, range, split.field, split.rest]);
    const line = await this.#batcher.add({ ...split, rule, scope, range }, key);
    if (line.values.every(Number.isFinite)) return [line];
    throw volumesOutOfRange();
  }

  async #compute(jobs: Job[]): Promise<Line[]> {
    const [{ rule, range, field }] = jobs;
    const times: Filter[] = [
      { op: ">=", field: "timestamp", value: range.start },
      { op: "<", field: "timestamp", value: range.stop },
    ];
    const rows = await computeStatistics(this.core, widestOf(jobs.map(({ scope }) => scope)), {
      meter: rule.meter_name,
      filter: { op: "and", filters: [joinFilters(jobs), ...times] },
      period: rule.period * SECOND,
      groupBy: ["project_id", "user_id", ...(field ? [field] : [])],
    });
    const byValue = groupBy(rows, ({ group }) => field && group[field]);
    return jobs.map(({ rule, scope, value }) => {
      const owned = ({ group: { project_id, user_id } }: Statistics) => ownsSample(scope, { project_id, user_id });
      return lineOf(rule, (byValue.get(value) ?? []).filter(owned));
    });
  }
}
