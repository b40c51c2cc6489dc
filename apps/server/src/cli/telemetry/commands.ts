// Ceilometer's commands, with its flags and columns.
import { floatRepr } from "@orzo/core/expression";
import { Command } from "commander";
import type {
  ComplexQuery,
  Condition,
  ListOptions,
  MeterType,
  Sample,
  Statistics,
} from "../../../../../types/client.d.ts";
import { remoteCommand } from "../remote.ts";
import { table } from "../table.ts";
import { aggregateOf, json, meterType, number, repeated, simpleQuery } from "./arguments.ts";

const QUERY = ["-q, --query <conditions>", "FIELD OP [TYPE::]VALUE, joined by ';'", simpleQuery] as const;
const LIMIT = ["-l, --limit <number>", "the most rows (default: 100)", number] as const;

const float = (value: number | null | undefined) => (typeof value === "number" ? floatRepr(value) : null);

const sampleTable = (samples: Sample[], meterHeading: string) =>
  table(samples, {
    "Resource ID": (sample) => sample.resource_id,
    [meterHeading]: (sample) => sample.meter,
    Type: (sample) => sample.type,
    Volume: (sample) => float(sample.volume),
    Unit: (sample) => sample.unit,
    Timestamp: (sample) => sample.timestamp,
  });

const meterList = remoteCommand(
  new Command("meter-list")
    .description("list the meters that the archive has samples of")
    .option(...QUERY)
    .option(...LIMIT),
  (client, options: ListOptions) => client.listMeters(options),
  (meters) =>
    table(meters, {
      Name: (meter) => meter.name,
      Type: (meter) => meter.type,
      Unit: (meter) => meter.unit,
      "Resource ID": (meter) => meter.resource_id,
      "User ID": (meter) => meter.user_id,
      "Project ID": (meter) => meter.project_id,
    }),
);

const sampleList = remoteCommand(
  new Command("sample-list")
    .description("list archived samples, newest first")
    .option("-m, --meter <name>", "only this meter's")
    .option(...QUERY)
    .option(...LIMIT),
  (client, options: ListOptions & { meter?: string }) => client.listSamples(options),
  (samples) => sampleTable(samples, "Name"),
);

const querySamples = remoteCommand(
  new Command("query-samples")
    .description("search the archived samples with a complex query")
    .option("-f, --filter <json>", 'such as {"and": [{"=": {"meter": "cpu"}}, {">": {"volume": 1}}]}', json)
    .option("-o, --orderby <json>", 'such as [{"timestamp": "asc"}]', json)
    .option(...LIMIT),
  (client, options: ComplexQuery) => client.querySamples(options),
  (samples) => sampleTable(samples, "Meter"),
);

interface CreateOptions {
  resourceId: string;
  meterName: string;
  meterType: MeterType;
  meterUnit: string;
  sampleVolume: number;
  projectId?: string;
  userId?: string;
  resourceMetadata?: Record<string, unknown>;
  timestamp?: string;
}

const sampleCreate = remoteCommand(
  new Command("sample-create")
    .description("send a sample through the pipeline")
    .requiredOption("-r, --resource-id <id>", "what was measured")
    .requiredOption("-m, --meter-name <name>", "the meter, which may be a new one")
    .requiredOption("--meter-type <type>", "gauge, delta or cumulative", meterType)
    .requiredOption("--meter-unit <unit>", "such as MB")
    .requiredOption("--sample-volume <number>", "the measured value", number)
    .option("--project-id <id>", "whose it is (default: your project)")
    .option("--user-id <id>", "who used it (default: you)")
    .option("--resource-metadata <json>", "an object", json)
    .option("--timestamp <time>", "ISO 8601 (default: now)"),
  async (client, given: CreateOptions) => {
    const [sample] = await client.createSamples(given.meterName, [
      {
        ...{ resource_id: given.resourceId, project_id: given.projectId, user_id: given.userId },
        ...{ type: given.meterType, unit: given.meterUnit, volume: given.sampleVolume },
        ...{ metadata: given.resourceMetadata, timestamp: given.timestamp },
      },
    ]);
    return sample;
  },
  ({ id, meter, metadata, volume, ...rest }) => {
    const properties = {
      ...rest,
      message_id: id,
      name: meter,
      resource_metadata: JSON.stringify(metadata),
      volume: float(volume),
    };
    const sorted = Object.entries(properties).sort(([a], [b]) => (a < b ? -1 : 1));
    return table(sorted, { Property: ([name]) => name, Value: ([, value]) => value });
  },
);

interface StatisticsFlags {
  meter: string;
  query?: Condition[];
  period?: number;
  groupby?: string[];
  aggregate?: string[];
}

function statisticsTable(
  rows: Statistics[],
  { groupby, aggregate = ["max", "min", "avg", "sum", "count"] }: StatisticsFlags,
) {
  const values = aggregate.map((name) => {
    const key = name.replace("<-", "/");
    const format = /^(count|cardinality)/.test(key) ? String : float;
    return [
      key[0].toUpperCase() + key.slice(1),
      (row: Statistics) => format(row.aggregate?.[key] ?? row[key as "avg"]),
    ];
  });
  return table(rows, {
    Period: (row) => row.period,
    "Period Start": (row) => row.period_start,
    "Period End": (row) => row.period_end,
    ...(groupby && { "Group By": (row: Statistics) => JSON.stringify(row.groupby) }),
    ...(Object.fromEntries(values) as Record<string, (row: Statistics) => unknown>),
    Duration: (row) => float(row.duration),
    "Duration Start": (row) => row.duration_start,
    "Duration End": (row) => row.duration_end,
  });
}

const statistics = remoteCommand(
  new Command("statistics")
    .description("summarize a meter's archived samples")
    .requiredOption("-m, --meter <name>", "the meter")
    .option(...QUERY)
    .option("-p, --period <seconds>", "one row for each period of this length", number)
    .option(
      "-g, --groupby <field>",
      "resource_id, project_id, user_id, source or metadata.KEY; may be repeated",
      repeated,
    )
    .option(
      "-a, --aggregate <function>",
      "avg, sum, min, max, count, stddev or 'cardinality<-FIELD'; may be repeated",
      repeated,
    ),
  (client, { meter, aggregate, ...options }: StatisticsFlags) =>
    client.statistics(meter, { ...options, aggregates: aggregate?.map(aggregateOf) }),
  statisticsTable,
);

export const telemetryCommands = [meterList, sampleList, sampleCreate, querySamples, statistics];
