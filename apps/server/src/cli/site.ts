// For commands that work on a site's data. They take no lock, so its nodes can keep running.
import { existsSync } from "node:fs";
import { type Core, callerOf, closeCore, type Logger, OrzoError, openCore } from "@orzo/core";
import type { Settings } from "../config/schema.ts";
import { coreOptionsOf } from "../node/core.ts";
import { indexerUrlOf } from "../node/data-folder.ts";

/** Whoever can open the indexer can do anything to it already. */
export const operator = callerOf("operator", null, ["admin"]);

const say: Logger["warn"] = (_fields, message) => console.error(`orzo: ${message}`);

export const terminalLog: Logger = { debug() {}, info() {}, warn: say, error: say };

/** A mistyped folder must not become a new, empty site. */
export function existingIndexerUrl(settings: Settings): string {
  const url = indexerUrlOf(settings);
  const file = /^sqlite:\/\/(.*)/s.exec(url)?.[1];
  if (file === undefined || existsSync(file)) return url;
  throw new OrzoError("not-found", `There is no indexer at ${file}; give the server's --data-dir or --config`);
}

export async function withSite(
  settings: Settings,
  work: (core: Core) => Promise<void>,
  { unchecked = false } = {},
): Promise<void> {
  const core = await openCore({
    ...coreOptionsOf(settings, terminalLog),
    indexerUrl: existingIndexerUrl(settings),
    unchecked,
  });
  try {
    await work(core);
  } finally {
    await closeCore(core);
  }
}
