import { type Micros, SECOND } from "@orzo/core";
import { floatRepr } from "@orzo/core/expression";
import { computeStatistics, OWNER_FIELDS, type OwnerField, type Statistics } from "@orzo/core/samples";
import type { Routes } from "../../gnocchi/exchange.ts";
import { Arguments, wholeNumberOf } from "../wire/arguments.ts";
import { fault, invalidInput, shown, unknownArgument } from "../wire/faults.ts";
import { readSampleQuery, type SampleSelection } from "../wire/sample-query.ts";
import { timeView } from "../wire/views.ts";

const STANDARD = ["avg", "sum", "min", "max", "count"] as const;
export const AGGREGATES = [...STANDARD, "stddev", "cardinality"] as const;

const MAX_PERIOD_SECONDS = 100 * 366 * 86_400;

type Aggregate = { func: (typeof STANDARD)[number] | "stddev" } | { func: "cardinality"; param: OwnerField };

function readAggregates(args: Arguments): Aggregate[] {
  const given = args.objects("aggregate", ["func", "param"]);
  // In a URL the functions and the parameters are two lists, and only this one function takes a parameter.
  const params = given.flatMap(({ param }) => param || []);
  const aggregates = given.map(({ func: name }): Aggregate => {
    const func = AGGREGATES.find((it) => it === name);
    if (!func) throw fault(`Invalid aggregation function: ${shown(name)}`);
    if (func !== "cardinality") return { func };
    const wanted = params.shift();
    const param = OWNER_FIELDS.find((field) => field === wanted);
    if (!param)
      throw invalidInput("aggregate.param", wanted, `Bad aggregate: cardinality takes ${OWNER_FIELDS.join(", ")}`);
    return { func, param };
  });
  return [...new Map(aggregates.map((it) => [JSON.stringify(it), it])).values()];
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

/** In JSON. There may be 100,000 rows, so they are written directly. */
const time = (at: Micros): string => `"${timeView(at)}"`;
const number = (value: number): string => (Number.isFinite(value) ? floatRepr(value) : "null");

/** The duration leaves out what only `search_offset` brought in. */
function durationJson({ first, last }: Statistics, selection: SampleSelection): string {
  const [start, end] = [Math.max(first, selection.start), Math.min(last, selection.end)];
  if (start > end) return '"duration":null,"duration_start":null,"duration_end":null';
  return `"duration":${number((end - start) / SECOND)},"duration_start":${time(start)},"duration_end":${time(end)}`;
}

function periodJson({ periodStart, first, last }: Statistics, period: Micros): string {
  const [start, end] = periodStart === null ? [first, last] : [periodStart, periodStart + period];
  return `"period":${period / SECOND},"period_start":${time(start)},"period_end":${time(end)}`;
}

function groupJson({ unit, group }: Statistics, groups: Map<string, string>): string {
  const members = Array.from(groups, ([name, field]) => `${JSON.stringify(name)}:${JSON.stringify(group[field])}`);
  return `"unit":${JSON.stringify(unit)},"groupby":${groups.size > 0 ? `{${members}}` : null}`;
}

function valuesJson(row: Statistics, aggregates: Aggregate[]): string[] {
  const standard = STANDARD.filter((name) => aggregates.length === 0 || aggregates.some(({ func }) => func === name));
  const values = standard.map((name) => `"${name}":${name === "count" ? row.count : number(row[name])}`);
  const selected = aggregates.map((it) =>
    it.func === "cardinality"
      ? `"cardinality/${it.param}":${number(row.cardinality[it.param] ?? 0)}`
      : `"${it.func}":${number(row[it.func] ?? 0)}`,
  );
  return selected.length > 0 ? [...values, `"aggregate":{${selected}}`] : values;
}

export const statisticsRoutes: Routes = {
  "/v2/meters/:meter/statistics": {
    async GET(exchange) {
      const { core, caller, params } = exchange;
      const args = new Arguments(exchange, ["q", "groupby", "period", "aggregate"]);
      const selection = readSampleQuery(args, caller);
      const [period, groups, aggregates] = [readPeriod(args), readGroups(args), readAggregates(args)];
      const { from } = selection;
      const rows = await computeStatistics(core, caller, {
        meter: params.meter,
        filter: selection.filter,
        period: period || undefined,
        origin: period && Number.isFinite(from) && from < 0 ? from % period : undefined,
        groupBy: [...groups.values()],
        cardinality: [...new Set(aggregates.flatMap((it) => ("param" in it ? it.param : [])))],
        stddev: aggregates.some(({ func }) => func === "stddev"),
      });
      const json = (row: Statistics) =>
        `{${groupJson(row, groups)},${periodJson(row, period)},${durationJson(row, selection)},${valuesJson(row, aggregates)}}`;
      return `[${rows.map(json)}]`;
    },
  },
};
