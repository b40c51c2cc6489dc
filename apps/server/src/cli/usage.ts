import { OrzoError } from "@orzo/core";
import { Command, Option } from "commander";
import { Connection } from "../client/connection.ts";
import { type UsageView, usageCsv } from "../gnocchi/wire/usage.ts";
import { askingServer } from "./remote.ts";
import { printable } from "./report.ts";
import { table } from "./table.ts";
import { repeated } from "./telemetry/arguments.ts";

interface UsageOptions {
  metric: string[];
  kind?: string[];
  groupby?: string[];
  month?: string;
  start?: string;
  stop?: string;
  type?: string;
  filter?: string;
  split?: string;
  timeZone?: string;
  json?: boolean;
  csv?: boolean;
}

/** Above the server's own limit, so that its refusal arrives. */
const TIMEOUT_SECONDS = 120;

function searchOf({ metric, kind, groupby, month, start, stop, type, filter, split, timeZone }: UsageOptions) {
  const given = { metric, kind, groupby, month, start, stop, resource_type: type, filter, split, time_zone: timeZone };
  return new URLSearchParams(
    Object.entries(given).flatMap(([name, values = []]) =>
      [values].flat().map((value): [string, string] => [name, value]),
    ),
  );
}

type Metric = UsageView["metrics"][number];
type Figures = Pick<Metric, "value" | "covered_seconds" | "missing_seconds" | "marks">;

const amountFormat = new Intl.NumberFormat("en", {
  maximumFractionDigits: 3,
  maximumSignificantDigits: 4,
  roundingPriority: "morePrecision",
});

/** Rounded down, so that 100% means that nothing is missing. */
function coverageOf({ covered_seconds: covered, missing_seconds: missing }: Figures): string {
  return `${missing === 0 ? 100 : Math.floor((covered / (covered + missing)) * 1000) / 10}%`;
}

function metricTable({ groupby, split }: UsageView, metric: Metric): string {
  const named = groupby.includes("id");
  const headings = [...groupby, ...(named ? ["Name"] : []), ...(split ? ["Start"] : [])];
  const rows = metric.groups.flatMap((group) => {
    const labels = [...groupby.map((field) => group.group[field]), ...(named ? [group.resource_name] : [])];
    const parts = group.parts?.map((part) => ({ labels: [...labels, part.start], figures: part }));
    return parts ?? [{ labels, figures: group as Figures }];
  });
  if (rows.length > 1) rows.push({ labels: headings.map((_, at) => (at === 0 ? "Total" : "")), figures: metric });
  type Row = (typeof rows)[number];
  const title = printable(`${metric.name} (${metric.kind})${metric.unit ? `, in ${metric.unit}` : ""}`);
  return `${title}\n${table(rows, {
    ...Object.fromEntries(headings.map((heading, at) => [heading, (row: Row) => row.labels[at]])),
    Usage: ({ figures }) => amountFormat.format(figures.value),
    Covered: ({ figures }) => coverageOf(figures),
    Marks: ({ figures }) => figures.marks.join(" "),
  })}`;
}

const describe = (view: UsageView): string =>
  [`From ${view.start} to ${view.until}`, ...view.metrics.map((metric) => metricTable(view, metric))].join("\n\n");

export const usageCommand = askingServer(
  new Command("usage")
    .description("report who used how much in a period")
    .requiredOption("-m, --metric <name>", "such as vcpus; may be repeated", repeated)
    .option("--month <YYYY-MM>", "the period, as a calendar month")
    .option("--start <time>", "or its start: ISO 8601, or a length from now such as '-7 days'")
    .option("--stop <time>", "and its end, which is not part of it (default: now)")
    .option("-g, --groupby <field>", "project_id (the default), user_id, id or an attribute; may be repeated", repeated)
    .option("-t, --type <name>", "only resources of this type, whose attributes can then be used")
    .option("--filter <search>", "only while a resource matches, such as \"flavor_name like 'gpu%'\"")
    .option("--split <hour|day|month>", "a row for each of these")
    .option("--time-zone <name>", "of the split, and of times without an offset (default: UTC)")
    .option(
      "--kind <[metric:]kind>",
      "gauge, delta or cumulative, in place of the metrics' own; may be repeated",
      repeated,
    )
    .option("--json", "print JSON")
    .addOption(new Option("--csv", "print CSV").conflicts("json")),
  async (server, options: UsageOptions) => {
    if (!options.month && !options.start) {
      throw new OrzoError("invalid", "Give the period, as in --month 2026-01 or --start '-7 days'");
    }
    const connection = new Connection({ ...server, timeoutSeconds: TIMEOUT_SECONDS });
    const view = await connection.call<UsageView>(`/v1/usage?${searchOf(options)}`);
    for (const warning of view.warnings) console.error(`orzo: warning: ${printable(warning)}`);
    if (options.csv) return usageCsv(view);
    return `${options.json ? JSON.stringify(view, null, 2) : describe(view)}\n`;
  },
);
