import { type Micros, SECOND } from "@orzo/core";
import { toJson } from "@orzo/core/expression";
import { computeStatistics, OWNER_FIELDS, type OwnerField, type Statistics } from "@orzo/core/samples";
import type { Routes } from "../../gnocchi/exchange.ts";
import { Arguments, wholeNumberOf } from "../wire/arguments.ts";
import { fault, invalidInput, shown, unknownArgument } from "../wire/faults.ts";
import { readSampleQuery, type SampleSelection } from "../wire/sample-query.ts";
import { float, timeView } from "../wire/views.ts";

const STANDARD = ["avg", "sum", "min", "max", "count"] as const;
export const AGGREGATES = [...STANDARD, "stddev", "cardinality"] as const;

const MAX_PERIOD_SECONDS = 100 * 366 * 86_400;

type Aggregate = { func: (typeof STANDARD)[number] | "stddev" } | { func: "cardinality"; param: OwnerField };

function readAggregates(args: Arguments): Aggregate[] {
  const given = args.objects("aggregate", ["func", "param"]);
  // In a URL the functions and the parameters are two lists, and only this one function takes a parameter.
  const params = given.flatMap(({ param }) => param || []);
  return given.map(({ func: name }) => {
    const func = AGGREGATES.find((it) => it === name);
    if (!func) throw fault(`Invalid aggregation function: ${shown(name)}`);
    if (func !== "cardinality") return { func };
    const wanted = params.shift();
    const param = OWNER_FIELDS.find((field) => field === wanted);
    if (!param)
      throw invalidInput("aggregate.param", wanted, `Bad aggregate: cardinality takes ${OWNER_FIELDS.join(", ")}`);
    return { func, param };
  });
}

/** Core's name for each field, by the name that was given. */
function readGroups(args: Arguments): Map<string, string> {
  const fields = args.texts("groupby").map((name) => {
    const field = /^(?:resource_(?=metadata))?(resource_id|user_id|project_id|source|metadata\..+)$/s.exec(name)?.[1];
    if (!field) throw unknownArgument(name, "Invalid groupby fields");
    return [name, field] as const;
  });
  return new Map(fields);
}

function readPeriod(args: Arguments): Micros {
  const seconds = wholeNumberOf("period", args.text("period") || 0);
  if (seconds < 0) throw fault("Period must be positive.");
  if (seconds > MAX_PERIOD_SECONDS) throw fault(`Invalid period ${seconds}: it is more than 100 years`);
  return seconds * SECOND;
}

/** The duration leaves out what only `search_offset` brought in. */
function durationView({ first, last }: Statistics, selection: SampleSelection) {
  const [start, end] = [Math.max(first, selection.start), Math.min(last, selection.end)];
  if (start > end) return { duration: null, duration_start: null, duration_end: null };
  return { duration: float((end - start) / SECOND), duration_start: timeView(start), duration_end: timeView(end) };
}

function valuesView(row: Statistics, aggregates: Aggregate[]) {
  const standard = STANDARD.filter((name) => aggregates.length === 0 || aggregates.some(({ func }) => func === name));
  const selected = aggregates.map((it) =>
    it.func === "cardinality"
      ? [`cardinality/${it.param}`, float(row.cardinality[it.param] ?? 0)]
      : [it.func, float(row[it.func] ?? 0)],
  );
  return {
    ...Object.fromEntries(standard.map((name) => [name, name === "count" ? row.count : float(row[name])])),
    ...(selected.length > 0 && { aggregate: Object.fromEntries(selected) }),
  };
}

export const statisticsRoutes: Routes = {
  "/v2/meters/:meter/statistics": {
    async GET(exchange) {
      const { core, caller, params } = exchange;
      const args = new Arguments(exchange, ["q", "groupby", "period", "aggregate"]);
      const selection = readSampleQuery(args, caller);
      const [period, groups, aggregates] = [readPeriod(args), readGroups(args), readAggregates(args)];
      const rows = await computeStatistics(core, caller, {
        meter: params.meter,
        filter: selection.filter,
        period: period || undefined,
        groupBy: [...groups.values()],
        cardinality: [...new Set(aggregates.flatMap((it) => ("param" in it ? it.param : [])))],
        stddev: aggregates.some(({ func }) => func === "stddev"),
      });
      const view = (row: Statistics) => ({
        unit: row.unit,
        groupby:
          groups.size > 0 ? Object.fromEntries(Array.from(groups, ([name, field]) => [name, row.group[field]])) : null,
        period: period / SECOND,
        period_start: timeView(row.periodStart ?? row.first),
        period_end: timeView(row.periodStart === null ? row.last : row.periodStart + period),
        ...durationView(row, selection),
        ...valuesView(row, aggregates),
      });
      return toJson(rows.map(view));
    },
  },
};
