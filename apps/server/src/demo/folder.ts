// Keeps simulated data and real data apart: a data folder is the demo's if it has the demo's file.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Micros, messageOf, OrzoError } from "@orzo/core";
import { z } from "zod";
import type { Settings } from "../config/schema.ts";

export const DEMO_FOLDER = "demo-data";

const FILE = "demo.json";

const OTHER_PLACES = ["indexer.url", "storage.url", "incoming.url", "cluster.url"] as const;

export interface Progress {
  /** When the simulated cloud opened. */
  origin: Micros;
  /** All that happened before this is stored. */
  reportedUntil: Micros;
}

const progressSchema = z.object({ origin: z.int(), reportedUntil: z.int() }).nullable();

export function refuseDemoFolder({ data_dir }: Settings): void {
  if (!existsSync(join(data_dir, FILE))) return;
  throw new OrzoError("invalid", `${resolve(data_dir)} holds a simulated cloud; add --demo, or use another --data-dir`);
}

/** Makes a new or empty data folder the demo's. Refuses settings under which the demo could write anywhere else. */
export function reserveDemoFolder(settings: Settings): void {
  const elsewhere = OTHER_PLACES.find((key) => settings[key] !== undefined);
  if (elsewhere)
    throw new OrzoError("invalid", `--demo keeps its simulated data in its own folder; unset ${elsewhere}`);
  const folder = resolve(settings.data_dir);
  if (existsSync(join(folder, FILE))) return;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (readdirSync(folder).length > 0) throw new Error("it is neither empty nor a demo's; use another --data-dir");
    writeFileSync(join(folder, FILE), "null\n", { flush: true });
  } catch (error) {
    throw new OrzoError("invalid", `--demo cannot use ${folder}: ${messageOf(error)}`, { cause: error });
  }
}

/** Null before the first start. */
export function readProgress(folder: string): Progress | null {
  const file = join(folder, FILE);
  try {
    return progressSchema.parse(JSON.parse(readFileSync(file, "utf8")));
  } catch (cause) {
    throw new OrzoError("invalid", `Cannot read ${file}; delete its folder to start the demo anew`, { cause });
  }
}

export function saveProgress(folder: string, progress: Progress): void {
  const file = join(folder, FILE);
  writeFileSync(`${file}.new`, `${JSON.stringify(progress)}\n`, { flush: true });
  renameSync(`${file}.new`, file);
}
