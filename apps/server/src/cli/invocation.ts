import { relative } from "node:path";
import type { SettingOptions } from "./options.ts";

const quoted = (word: string): string => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** `orzo` once installed, and `node bin/orzo.js` in a checkout. */
function programName(): string {
  const script = process.argv[1];
  return script.endsWith(".js") ? `node ${quoted(relative(process.cwd(), script))}` : "orzo";
}

/** A command line to paste, which reaches the same indexer as this one. It leaves out values that may be secret. */
export function invocationOf(command: string, { config, dataDir, set = [] }: SettingOptions): string {
  const words = [programName(), command];
  if (config) words.push("--config", quoted(config));
  if (dataDir) words.push("--data-dir", quoted(dataDir));
  for (const key of ["data_dir", "indexer.url"]) {
    if (set.some((pair) => pair.startsWith(`${key}=`))) words.push("--set", `${key}=…`);
  }
  return words.join(" ");
}
