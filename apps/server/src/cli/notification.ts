import { readFileSync, statSync } from "node:fs";
import { counted, formatIsoTime, messageOf, OrzoError, systemClock } from "@orzo/core";
import { MAX_MESSAGE_BYTES } from "@orzo/core/amqp";
import { decodeFile, guessWarning } from "@orzo/core/files";
import { type Converter, decodeJson, type Preview, previewText } from "@orzo/core/notifications";
import type { Event } from "@orzo/core/pipeline";
import { Command } from "commander";
import { converterOf } from "../node/notifications.ts";
import { loadPlugins } from "../node/plugins.ts";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";
import { printable } from "./report.ts";
import { printSamples } from "./samples.ts";
import { terminalLog } from "./site.ts";

interface Options extends SettingOptions {
  meters?: string;
  json?: boolean;
}

function previewFile(converter: Converter, path: string): Preview[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats || stats.isDirectory()) throw new OrzoError("not-found", "there is no such file");
  if (stats.size > MAX_MESSAGE_BYTES) throw new OrzoError("too-large", "it is larger than 16 MiB");
  const bytes = readFileSync(path);
  const file = decodeFile(bytes);
  const warning = guessWarning(path, file);
  if (warning) note(`orzo: warning: ${warning}`);
  return previewText(converter, warning ? file.text : decodeJson(bytes), systemClock());
}

const describeEvent = ({ event_type, generated, traits }: Event): string[] => [
  `  event ${event_type} at ${formatIsoTime(generated)}`,
  ...traits.map(
    ({ name, type, value }) => `    ${name}: ${type === "datetime" ? new Date(value / 1000).toISOString() : value}`,
  ),
];

const note = (line: string) => console.error(printable(line));

function fail(place: string, cause: string): void {
  note(`orzo: ${place}: ${cause}`);
  process.exitCode = 1;
}

function report(place: string, { eventType, samples, events, omissions, notes, failure }: Preview, json = false): void {
  const remarks = [...omissions.map(({ of, reason, detail }) => `${of}: ${reason} (${detail})`), ...notes];
  printSamples(samples);
  for (const remark of remarks) note(`${place}: ${remark}`);
  if (eventType && !json) {
    note(`${place}: ${eventType} gives ${counted(samples.length, "sample")} and ${counted(events.length, "event")}`);
    events.flatMap(describeEvent).forEach(note);
  }
  if (failure) fail(place, failure);
}

async function test(paths: string[], { meters, json, ...options }: Options): Promise<void> {
  const settings = settingsFrom(options);
  const plugins = await loadPlugins(settings, terminalLog);
  try {
    // A broken file is thrown, and need not be logged too.
    const converter = converterOf(
      settings,
      plugins,
      { ...terminalLog, error() {} },
      meters === undefined ? undefined : [meters],
    );
    for (const path of paths) {
      try {
        const previews = previewFile(converter, path);
        for (const [index, preview] of previews.entries())
          report(previews.length > 1 ? `${path} #${index + 1}` : path, preview, json);
      } catch (error) {
        fail(path, messageOf(error));
      }
    }
  } finally {
    await plugins.close();
  }
}

export const notificationCommand = new Command("notification")
  .description("try meter and event definitions on notifications")
  .addCommand(
    withSettingOptions(
      new Command("test")
        .description("print the samples that come of notifications, one JSON object a line; nothing is stored")
        .argument("<file...>", "JSON: one notification, a list, or one on each line")
        .option("--meters <file>", "use the meter definitions of this file or folder instead")
        .option("--json", "print nothing else but problems"),
    ).action(test),
  );
