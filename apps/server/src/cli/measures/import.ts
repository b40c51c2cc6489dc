import { createReadStream } from "node:fs";
import { messageOf, OrzoError } from "@orzo/core";
import { CHOICES, FILE_LIMITS, importOptionsSchema } from "@orzo/core/measure-files/schemas";
import { Command, Option } from "commander";
import { Connection, Refused } from "../../client/connection.ts";
import { argumentOf, type ImportView } from "../../gnocchi/wire/measure-files.ts";
import { askingServer } from "../remote.ts";
import { describeImport, describeProblems } from "./report.ts";

const TIMEOUT_SECONDS = 600;

async function readInput(path: string, name: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
      size += chunk.length;
      if (size > FILE_LIMITS.bytes) throw new Error(`it is over ${FILE_LIMITS.bytes >> 20} MiB; split it`);
      chunks.push(chunk);
    }
  } catch (error) {
    const reason = (error as NodeJS.ErrnoException).code === "ENOENT" ? "there is no such file" : messageOf(error);
    throw new OrzoError("invalid", `Cannot read ${name}: ${reason}`);
  }
  return Buffer.concat(chunks);
}

function reportIn(error: unknown): ImportView {
  const report =
    error instanceof Refused && (error.answer as { description?: { report?: ImportView } })?.description?.report;
  if (report) return report;
  throw error;
}

const choice = (flags: string, meaning: string, words: readonly string[]) => new Option(flags, meaning).choices(words);

const command = new Command("import")
  .description("store the measures of a CSV or JSON file: all of them or, if there is a problem, none")
  .argument("<file>", "or - for standard input")
  .option("-m, --metric <id|name>", "the metric, for a file of one series")
  .option("-r, --resource <id|name>", "the resource that has the metrics, if the file does not name it")
  .option("-n, --dry-run", "check the file and show what would be stored")
  .option("--json", "print the report as JSON")
  .option("--time-zone <name>", "of times without an offset (default: UTC)")
  .addOption(choice("--date-order <order>", "of dates such as 03/04/2026", CHOICES.dateOrder))
  .addOption(choice("--time-unit <unit>", "of times that are numbers", CHOICES.timeUnit))
  .addOption(choice("--repeated-hour <which>", "when the clocks go back", CHOICES.repeatedHour))
  .addOption(choice("--decimal <mark>", "of values such as 1,234", CHOICES.decimal))
  .addOption(choice("--separator <name>", "between the cells", CHOICES.separator))
  .option("--encoding <name>", "such as windows-1251")
  .option("--only <series>", "take only this column or series")
  .option("--granularity <seconds>", "take only the rows of this granularity")
  .addOption(choice("--duplicates <which>", "the value to keep where a time has several", CHOICES.duplicates))
  .addOption(choice("--too-old <action>", "for measures older than a metric's roll-ups", CHOICES.tooOld))
  .addOption(choice("--unknown-metrics <action>", "for names that a resource lacks", CHOICES.unknownMetrics));

export const importCommand = askingServer(command, async (server, options: Record<string, string | undefined>) => {
  const [path] = command.args;
  const name = path === "-" ? "standard input" : path;
  const given = Object.keys(importOptionsSchema.shape).filter((option) => options[option] !== undefined);
  const search = new URLSearchParams(
    given.map((option): [string, string] => [argumentOf(option), `${options[option]}`]),
  );
  const view = await new Connection({ ...server, timeoutSeconds: TIMEOUT_SECONDS })
    .call<ImportView>(`/v1/measures/import?${search}`, await readInput(path, name))
    .catch(reportIn);
  if (view.problems.length > 0) process.exitCode = 1;
  if (options.json) return `${JSON.stringify(view, null, 2)}\n`;
  if (view.problems.length === 0) return describeImport(view);
  await new Promise((written) => process.stderr.write(describeProblems(name, view), written));
  return "";
});
