import { readFileSync } from "node:fs";
import { messageOf, OrzoError } from "@orzo/core";
import { migrateStorage } from "@orzo/core/maintenance";
import { Command } from "commander";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";
import { reportCopy, withProgress } from "./report.ts";
import { operator, withSite } from "./site.ts";

/** `@FILE` keeps a URL's secret out of the list of processes. */
function urlFrom(argument: string): string {
  try {
    return argument.startsWith("@") ? readFileSync(argument.slice(1), "utf8").trim() : argument;
  } catch (error) {
    throw new OrzoError("invalid", `Cannot read the URL: ${messageOf(error)}`);
  }
}

const migrate = (storageUrl: string, options: SettingOptions & { incoming?: string }) =>
  withSite(settingsFrom(options), async (core) => {
    const to = { storageUrl: urlFrom(storageUrl), incomingUrl: options.incoming && urlFrom(options.incoming) };
    const result = await withProgress((onProgress) => migrateStorage(core, operator, to, onProgress));
    reportCopy(result);
    if (result.switched) {
      console.log(
        "The indexer now belongs to the new storage. Change storage.url and incoming.url, then start the nodes.",
      );
      console.log("Nothing was deleted from the old storage.");
      return;
    }
    const busy = result.running.length > 0 ? `Stop ${result.running.join(", ")}` : "Something wrote meanwhile. Stop it";
    const obstacle = result.damaged.length > 0 ? "Run orzo verify --repair" : busy;
    console.log(`Not switched yet. ${obstacle}, then run this again to copy the rest and switch.`);
    process.exitCode = 1;
  });

export const storageCommand = new Command("storage")
  .description("move the measures to other storage")
  .addCommand(
    withSettingOptions(
      new Command("migrate")
        .description("copy the measures to other storage and, once no node is running, switch to it")
        .argument("<url>", "the new storage.url, or @FILE to read it from a file")
        .option("--incoming <url>", "the new incoming.url, if it is to differ"),
    ).action(migrate),
  );
