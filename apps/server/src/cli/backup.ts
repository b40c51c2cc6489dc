import { describeTime } from "@orzo/core";
import { backUp, restore } from "@orzo/core/maintenance";
import { Command } from "commander";
import { coreOptionsOf } from "../node/core.ts";
import { claimDataFolder } from "../node/data-folder.ts";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";
import { counted, reportCopy, withProgress } from "./report.ts";
import { operator, terminalLog, withSite } from "./site.ts";

const backUpTo = (folder: string, options: SettingOptions) =>
  withSite(settingsFrom(options), async (core) => {
    const result = await withProgress((onProgress) => backUp(core, operator, folder, onProgress));
    reportCopy(result);
    console.log(`The backup in ${folder} is complete, with ${counted(result.rows, "row")} of the indexer.`);
  });

async function restoreFrom(folder: string, options: SettingOptions): Promise<void> {
  const settings = settingsFrom(options);
  const dataFolder = await claimDataFolder(settings.data_dir);
  try {
    const result = await withProgress((onProgress) =>
      restore(folder, coreOptionsOf(settings, terminalLog), onProgress),
    );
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
    .argument("<folder>"),
).action(restoreFrom);
