import { existsSync } from "node:fs";
import { callerOf, OrzoError, openDatabase } from "@orzo/core";
import { resetPassword } from "@orzo/core/access";
import { Command } from "commander";
import { indexerUrlOf } from "../node/data-folder.ts";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";

/** Whoever can open the indexer can do anything to it already. */
const operator = callerOf("operator", null, ["admin"]);

async function resetPasswordOf(name: string, options: SettingOptions): Promise<void> {
  const url = indexerUrlOf(settingsFrom(options));
  const file = /^sqlite:\/\/(.*)/s.exec(url)?.[1];
  if (file !== undefined && !existsSync(file)) {
    throw new OrzoError("not-found", `There is no indexer at ${file}; give the server's --data-dir or --config`);
  }

  // Only the indexer, and without the data folder's lock, so that the server can keep running.
  const database = await openDatabase(url);
  try {
    const { password } = await resetPassword({ database }, operator, name);
    console.log(`Sign in with:\n  Name:     ${name}\n  Password: ${password}`);
  } finally {
    await database.close();
  }
}

export const userCommand = new Command("user")
  .description("manage local users")
  .addCommand(
    withSettingOptions(
      new Command("reset-password")
        .description("give a user a new random password and end their sessions; the server may be running")
        .argument("<name>"),
    ).action(resetPasswordOf),
  );
