import { lstat, rename, rm, writeFile } from "node:fs/promises";
import { messageOf, OrzoError } from "@orzo/core";
import { Command, Option } from "commander";
import { Connection } from "../../client/connection.ts";
import { askingServer } from "../remote.ts";
import { printable } from "../report.ts";
import { repeated } from "../telemetry/arguments.ts";

interface ExportOptions {
  metric?: string[];
  resource?: string;
  start?: string;
  stop?: string;
  granularity?: string;
  aggregation?: string;
  format?: string;
  output?: string;
}

const TIMEOUT_SECONDS = 600;

/** A file is replaced whole or not at all. A pipe or a device is written to as it is. */
async function save(path: string, text: string): Promise<void> {
  const partial = `${path}.${process.pid}.part`;
  try {
    const existing = await lstat(path).catch(() => undefined);
    if (existing && !existing.isFile()) return await writeFile(path, text);
    await writeFile(partial, text, { mode: existing?.mode });
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true });
    throw new OrzoError("invalid", `Cannot write ${path}: ${messageOf(error).split(",")[0]}`);
  }
}

export const exportCommand = askingServer(
  new Command("export")
    .description("print measures as CSV or JSON that the import reads back")
    .option("-m, --metric <id|name>", "an id, or a name on the resource; may be repeated", repeated)
    .option("-r, --resource <id|name>", "alone, all of its metrics")
    .option("--start <time>", "ISO 8601, or a length from now such as '-7 days'")
    .option("--stop <time>", "the end, which is not part of the range")
    .option("--granularity <length>", "a value for each bucket, such as 300 or 1h (default: the measures as they came)")
    .option("--aggregation <method>", "of the buckets (default: mean)")
    .addOption(new Option("-f, --format <name>", "(default: by the file's name, or csv)").choices(["csv", "json"]))
    .option("-o, --output <file>", "(default: standard output)"),
  async (server, options: ExportOptions) => {
    const { metric = [], resource, start, stop, granularity, aggregation, output = "-" } = options;
    const format = options.format ?? (/\.json$/i.test(output) ? "json" : "csv");
    const search = new URLSearchParams(metric.map((one): [string, string] => ["metric", one]));
    for (const [name, value] of Object.entries({ resource, start, stop, granularity, aggregation, format })) {
      if (value !== undefined) search.set(name, value);
    }
    const connection = new Connection({ ...server, timeoutSeconds: TIMEOUT_SECONDS });
    const { text, headers } = await connection.download(`/v1/measures/export?${search}`);
    const warning = headers.get("orzo-warning");
    if (warning) console.error(`orzo: warning: ${printable(warning)}`);
    if (output === "-") return text;
    await save(output, text);
    return "";
  },
);
