// What `orzo user` and `orzo token` share.
import { type Micros, openDatabase, systemClock } from "@orzo/core";
import type { Accounts } from "@orzo/core/access";
import { Command } from "commander";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";
import { existingIndexerUrl } from "./site.ts";

export const subcommand = (name: string, description: string): Command =>
  withSettingOptions(new Command(name).description(description));

/** Opens only the indexer, and without the data folder's lock, so that the server can keep running. */
export async function withAccounts<Result>(
  options: SettingOptions,
  work: (accounts: Accounts) => Promise<Result>,
): Promise<Result> {
  const database = await openDatabase(existingIndexerUrl(settingsFrom(options)));
  try {
    return await work({ database, clock: systemClock });
  } finally {
    await database.close();
  }
}

export const spellTime = (time: Micros | null): string =>
  time === null ? "never" : `${new Date(time / 1000).toISOString().slice(0, 16)}Z`;

export function printTable(headings: string[], rows: string[][]): void {
  const lines = [headings, ...rows];
  const widths = headings.map((_, at) => lines.reduce((widest, cells) => Math.max(widest, cells[at].length), 0));
  for (const cells of lines)
    console.log(
      cells
        .map((cell, at) => cell.padEnd(widths[at]))
        .join("  ")
        .trimEnd(),
    );
}
