import { appendFileSync, existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Core, counted, describeTime } from "@orzo/core";
import { forgetDamage, isClean, type Loss, repair, type Verdict, verify } from "@orzo/core/maintenance";
import { Command } from "commander";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";
import { describeBytes, printable, withProgress } from "./report.ts";
import { operator, withSite } from "./site.ts";

interface Options extends SettingOptions {
  repair?: boolean;
  adopt?: boolean;
  forget?: boolean;
  resume?: boolean;
  json?: boolean;
}

/** Notes each sound object in the data folder, until the run is complete. */
async function verifyResumably(core: Core, folder: string, resume = false): Promise<Verdict> {
  const notes = join(folder, "verify-progress");
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (!resume) rmSync(notes, { force: true });
  const skip = new Set(existsSync(notes) ? readFileSync(notes, "utf8").split("\n") : []);
  const onSound = (name: string) => appendFileSync(notes, `${name}\n`);
  const verdict = await withProgress((onProgress) => verify(core, operator, { onProgress, skip, onSound }));
  rmSync(notes, { force: true });
  return verdict;
}

function describeLoss({ objectName, reason, rows, firstTime, lastTime, metrics }: Loss): string[] {
  const span = `from ${describeTime(firstTime)} to ${describeTime(lastTime)}`;
  return [
    `${objectName}: ${reason}. Lost: ${counted(rows, "row")} ${span}, of ${metrics.length > 1 ? "some of " : ""}${counted(metrics.length, "metric")}`,
    ...metrics.map(
      ({ id, name, resourceId }) => `  ${id}  ${printable(name ?? "")}${resourceId ? ` on ${resourceId}` : ""}`,
    ),
  ];
}

function describe(verdict: Verdict, { repair, forget }: Options): string[] {
  const outcome = repair
    ? "Repaired: what could be read is saved, damaged objects are quarantined, and orphans are deleted."
    : "Run again with --repair to save what can be read, quarantine the rest and delete the orphans.";
  return [
    `Checked ${counted(verdict.objects, "object")}, ${describeBytes(verdict.bytes)}.`,
    ...verdict.missingMarkers.map((name) => `${name}, which marks the storage as this indexer's, is missing.`),
    ...verdict.losses.flatMap(describeLoss),
    ...verdict.orphans.map((name) => `${name} is an orphan: a crash left it, or it is being written. Nothing is lost.`),
    ...(forget ? [] : verdict.quarantined).map(
      ({ objectName, foundAt }) =>
        `${objectName} has been in quarantine since ${describeTime(foundAt)}; --forget accepts its loss.`,
    ),
    isClean(verdict) ? "The storage is clean." : outcome,
  ];
}

function run(options: Options): Promise<void> {
  const settings = settingsFrom(options);
  const work = async (core: Core) => {
    const verdict = await verifyResumably(core, settings.data_dir, options.resume);
    if (options.repair) await repair(core, operator, verdict, options);
    const forgotten = options.forget ? await forgetDamage(core, operator) : [];
    const lines = [...describe(verdict, options), ...forgotten.map((name) => `The loss in ${name} is accepted.`)];
    console.log(options.json ? JSON.stringify({ ...verdict, sound: undefined, forgotten }, null, 2) : lines.join("\n"));
    if (!isClean(verdict) && !options.repair) process.exitCode = 1;
  };
  return withSite(settings, work, { unchecked: true });
}

export const verifyCommand = withSettingOptions(
  new Command("verify")
    .description("check every stored object against the catalog and its checksums; nodes may be running")
    .option("--repair", "quarantine damaged objects, saving what can be read, and delete orphans")
    .option("--adopt", "with --repair, mark a store as this indexer's although none of its objects is there")
    .option("--forget", "accept the losses in quarantined objects, so that answers no longer name them")
    .option("--resume", "skip the objects that an interrupted run found sound")
    .option("--json", "print JSON"),
).action(run);
