import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Core, closeCore, counted, OrzoError, openCore } from "@orzo/core";
import {
  type Comparison,
  type CopyReport,
  compareWithGnocchi,
  copyFromGnocchi,
  type Findings,
  Gnocchi,
  type Tally,
} from "@orzo/core/importing";
import { installDefaults } from "@orzo/core/indexer";
import { Command, Option } from "commander";
import type { Settings } from "../config/schema.ts";
import { refuseDemoFolder } from "../demo/folder.ts";
import { coreOptionsOf } from "../node/core.ts";
import { lockFolder } from "../node/data-folder.ts";
import { printTable } from "./accounts.ts";
import { httpFrom, signInFrom } from "./import-sign-in.ts";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";
import { printable, withProgress } from "./report.ts";
import { existingIndexerUrl, operator, terminalLog } from "./site.ts";

interface Options extends SettingOptions {
  user?: string;
  insecure?: boolean;
  concurrency: string;
  full?: boolean;
  mirrored?: boolean;
  compare: boolean;
  compareOnly?: boolean;
}

const MAX_CONCURRENCY = 32;

const EXIT = { differs: 1, behind: 2 };

const NOUNS: Record<keyof Tally, [one: string, several: string]> = {
  policies: ["archive policy", "archive policies"],
  rules: ["rule", "rules"],
  types: ["resource type", "resource types"],
  resources: ["resource", "resources"],
  revisions: ["revision", "revisions"],
  metrics: ["metric", "metrics"],
  values: ["value", "values"],
};

const KINDS = Object.keys(NOUNS) as (keyof Tally)[];

function printFindings(heading: string, { count, examples }: Findings): void {
  if (count === 0) return;
  const more = count > examples.length ? [`… and ${(count - examples.length).toLocaleString("en")} more`] : [];
  console.log([`\n${heading}:`, ...examples.map(printable), ...more].join("\n  "));
}

/** With another creator, Orzo's own polling would make a second copy of each disk and network interface. */
function creatorAdvice({ hashedIds }: CopyReport, settings: Settings): string | undefined {
  const [creator, count] = [...hashedIds].sort((a, b) => b[1] - a[1])[0] ?? [];
  if (creator === undefined || creator === settings["pipeline.creator"]) return undefined;
  const fact = `The ids of ${counted(count, "resource")} derive from the creator ${printable(creator)}.`;
  return `\n${fact}\nIf Orzo is to collect their measures itself, set pipeline.creator to that.`;
}

function printCopy(report: CopyReport, settings: Settings): void {
  const { copied, notes, failures } = report;
  const counts = KINDS.filter((kind) => copied[kind] > 0).map((kind) => counted(copied[kind], ...NOUNS[kind]));
  console.log(counts.length > 0 ? `Copied ${counts.join(", ")}.` : "There was nothing new to copy.");
  printFindings("Note", notes);
  printFindings("Not copied", failures);
  const advice = creatorAdvice(report, settings);
  if (advice) console.log(advice);
  if (failures.count > 0) process.exitCode = EXIT.differs;
}

function printComparison({ theirs, matching, shared, newer, differences }: Comparison): void {
  console.log();
  printTable(
    ["", "IN GNOCCHI", "IN ORZO TOO"],
    KINDS.map((kind) => [NOUNS[kind][1], ...[theirs, matching].map((tally) => tally[kind].toLocaleString("en"))]),
  );
  if (shared > 0) console.log(`\nOrzo's own measures have changed ${counted(shared, "value")} of these.`);
  printFindings("Newer in Gnocchi", newer);
  printFindings("Different", differences);
  if (differences.count > 0) {
    console.log(`\nThe two differ in ${counted(differences.count, "place")}. --full copies every value again.`);
    process.exitCode = EXIT.differs;
  } else if (newer.count > 0) {
    console.log("\nAll that was copied is the same, but Gnocchi has more. Run the import again to catch up.");
    process.exitCode ??= EXIT.behind;
  } else if (!process.exitCode) console.log("\nOrzo has all that Gnocchi has.");
}

/** Unlike the other commands, this one may be the first to run on a site. */
async function withSiteToFill(settings: Settings, work: (core: Core) => Promise<void>): Promise<void> {
  refuseDemoFolder(settings);
  const release = await lockFolder(resolve(settings.data_dir, "import"), "folder", "wait for that import to end");
  try {
    const core = await openCore(coreOptionsOf(settings, terminalLog));
    try {
      await installDefaults(core, { defaultPolicies: false });
      await work(core);
    } finally {
      await closeCore(core);
    }
  } finally {
    release();
  }
}

function describeSite(settings: Settings): string {
  if (settings["indexer.url"]) return "the site of indexer.url";
  const isNew = !existsSync(join(settings.data_dir, "indexer.db"));
  return `${isNew ? "a new site in " : ""}${resolve(settings.data_dir)}`;
}

async function run(url: string, options: Options): Promise<void> {
  const settings = settingsFrom(options);
  const concurrency = Number(options.concurrency);
  if (!Number.isInteger(concurrency) || concurrency < 1 || concurrency > MAX_CONCURRENCY) {
    throw new OrzoError("invalid", `--concurrency takes a whole number from 1 to ${MAX_CONCURRENCY}`);
  }
  if (options.compareOnly) existingIndexerUrl(settings);
  const signIn = signInFrom(process.env, options.user);
  const http = httpFrom(process.env, options.insecure);
  const gnocchi = await Gnocchi.connect({ url, signIn, http, log: terminalLog });

  const [verb, preposition] = options.compareOnly ? ["Comparing", "with"] : ["Importing", "into"];
  console.log(`${verb} ${gnocchi.requests.root} ${preposition} ${describeSite(settings)}`);
  const chosen = { concurrency, full: options.full, mirrored: options.mirrored };
  await withSiteToFill(settings, async (core) => {
    const step = <Report>(work: (...given: Parameters<typeof copyFromGnocchi>) => Promise<Report>) =>
      withProgress((onProgress) => work(core, operator, gnocchi, { ...chosen, onProgress }));
    if (!options.compareOnly) printCopy(await step(copyFromGnocchi), settings);
    if (options.compare) printComparison(await step(compareWithGnocchi));
  });
}

const HELP = `
It signs in to Keystone if OS_AUTH_URL is set, with the other OS_* variables of
an openrc file; with OS_TOKEN alone, it sends that. Otherwise it uses HTTP Basic,
with GNOCCHI_PASSWORD if one is needed. The user must be an administrator.

Run it again to resume or to catch up. It exits with 0 if Orzo has all that
Gnocchi has, 2 if Gnocchi only has newer data, and 1 if anything else differs.`;

const gnocchiCommand = withSettingOptions(
  new Command("gnocchi")
    .description("copy a running Gnocchi, then compare the two; nodes may be running")
    .argument("<url>", "Gnocchi's address, such as http://gnocchi.example:8041")
    .option("--user <name>", "sign in with HTTP Basic (default: GNOCCHI_USER, or admin)")
    .option("--insecure", "accept any TLS certificate; OS_CACERT names one to trust instead")
    .option("--concurrency <requests>", "how many requests Gnocchi gets at once", "4")
    .option("--mirrored", "both sides receive the same measures, so never add Gnocchi's to Orzo's own")
    .option("--full", "read every metric from its start, and not from where the last run stopped")
    .option("--no-compare", "only copy")
    .addOption(new Option("--compare-only", "only compare").conflicts(["compare", "full"]))
    .addHelpText("after", HELP),
).action(run);

export const importCommand = new Command("import")
  .description("copy a running Gnocchi, with its history")
  .addCommand(gnocchiCommand);
