import { counted, OrzoError } from "@orzo/core";
import { readTextFile } from "@orzo/core/files";
import {
  type DynamicContext,
  type DynamicPollster,
  loadDefinitions,
  tracePoll,
  withoutDuplicates,
} from "@orzo/core/polling/dynamic";
import { Command } from "commander";
import { dynamicContextOf } from "../node/dynamic-pollsters.ts";
import { loadPlugins } from "../node/plugins.ts";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";
import { printable } from "./report.ts";
import { printSamples } from "./samples.ts";
import { terminalLog } from "./site.ts";

const SKIPS_SHOWN_FOR_A_REASON = 5;

const note = (line: string) => console.error(printable(line));

function fail(line: string): void {
  note(`orzo: ${line}`);
  process.exitCode = 1;
}

function pollstersIn(path: string, context: DynamicContext): DynamicPollster[] {
  const text = readTextFile(path, (message) => console.error(`orzo: warning: ${message}`));
  const { definitions, errors, warnings } = loadDefinitions(text, path, context);
  if (definitions.length + errors.length === 0) throw new OrzoError("invalid", `${path} defines no pollster`);
  warnings.forEach(note);
  errors.forEach(fail);
  return withoutDuplicates(definitions, (_duplicate, message) => fail(message)).map(({ pollster }) => pollster);
}

async function test(pollster: DynamicPollster, signal: AbortSignal, isQuiet: boolean): Promise<void> {
  const { name } = pollster;
  const { skips, errors, counts } = await tracePoll(pollster, { signal, onSamples: printSamples });
  for (const [reason, count] of Object.entries(counts.skips)) {
    const shown = skips.filter((skip) => skip.reason === reason).slice(0, SKIPS_SHOWN_FOR_A_REASON);
    const { cost } = shown[0];
    if (isQuiet && cost === "nothing") continue;
    const say = cost === "pages" ? fail : note;
    const lead = `${name}: ${cost === "entry" || cost === "nothing" ? "skipped, " : ""}${reason}`;
    for (const { detail } of shown) say(`${lead}: ${detail}`);
    if (count > shown.length) say(`${lead}: and ${count - shown.length} more`);
  }
  for (const error of errors) fail(`${name}: ${error}`);
  if (counts.errors > errors.length) fail(`${name}: and ${counts.errors - errors.length} more failures`);
  if (counts.samples === 0 && skips.some(({ cost }) => cost === "entry")) fail(`${name}: no entry gave a sample`);
  else if (!isQuiet && counts.errors === 0) note(`${name}: ${counted(counts.samples, "sample")}`);
}

async function run(path: string, options: SettingOptions & { json?: boolean }): Promise<void> {
  const settings = settingsFrom(options);
  const plugins = await loadPlugins(settings, terminalLog);
  // A host command has its own process group, which the terminal's signal does not reach.
  const interrupt = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => interrupt.abort(new Error("Interrupted")));
  try {
    for (const pollster of pollstersIn(path, dynamicContextOf(settings, plugins))) {
      if (!interrupt.signal.aborted) await test(pollster, interrupt.signal, options.json ?? false);
    }
  } finally {
    await plugins.close();
  }
}

export const pollsterCommand = new Command("pollster")
  .description("try a dynamic pollster")
  .addCommand(
    withSettingOptions(
      new Command("test")
        .description("poll once and print the samples, one JSON object a line; nothing is stored")
        .argument("<file>", "a YAML file of definitions, as in pollsters.d")
        .option("--json", "print nothing else but problems"),
    ).action(run),
  );
