import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { counted, describeTime, OrzoError } from "@orzo/core";
import { backUp, restore } from "@orzo/core/maintenance";
import { Command } from "commander";
import { coreOptionsOf } from "../node/core.ts";
import { claimDataFolder, lockFolder, storageUrlOf } from "../node/data-folder.ts";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";
import { reportCopy, withProgress } from "./report.ts";
import { operator, terminalLog, withSite } from "./site.ts";

async function backUpTo(folder: string, options: SettingOptions): Promise<void> {
  const settings = settingsFrom(options);
  const objects = pathToFileURL(resolve(folder, "objects")).href;
  if ([storageUrlOf(settings), settings["incoming.url"]].some((url) => url?.replace(/\/$/, "") === objects)) {
    throw new OrzoError("invalid", `${folder} holds the storage itself; give another folder`);
  }
  await withSite(settings, async (core) => {
    const release = await lockFolder(resolve(folder), "backup folder", "wait for that backup to end");
    const result = await withProgress((onProgress) => backUp(core, operator, folder, onProgress)).finally(release);
    reportCopy(result);
    const complete = `The backup in ${folder} is complete, with ${counted(result.rows, "row")} of the indexer.`;
    console.log(
      result.damaged.length === 0 ? complete : "No backup was made, and an earlier one is untouched. Run orzo verify.",
    );
  });
}

async function restoreFrom(folder: string, options: SettingOptions & { takeOver?: boolean }): Promise<void> {
  const settings = settingsFrom(options);
  const dataFolder = await claimDataFolder(settings.data_dir);
  try {
    const target = { ...coreOptionsOf(settings, terminalLog), takeOver: options.takeOver };
    const result = await withProgress((onProgress) => restore(folder, target, onProgress));
    reportCopy(result);
    console.log(`Restored ${counted(result.rows, "row")} of the indexer, as of ${describeTime(result.takenAt)}.`);
  } finally {
    dataFolder.release();
  }
}

export const backupCommand = withSettingOptions(
  new Command("backup")
    .description("write a consistent backup, or bring one up to date; nodes may be running")
    .argument("<folder>"),
).action(backUpTo);

export const restoreCommand = withSettingOptions(
  new Command("restore")
    .description("restore a backup into an empty indexer and storage, of any kind")
    .option("--take-over", "use the storage of the site that was backed up, whose indexer is lost")
    .argument("<folder>"),
).action(restoreFrom);
