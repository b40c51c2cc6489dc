import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { bundle } from "../lib/bundle.mjs";
import { START } from "../race/cloud.mjs";

const MAIN = `import * as seeds from "./seeds.ts";
  const [name, site, sizes] = JSON.parse(process.argv[2]);
  console.log(JSON.stringify(await seeds[name](site, sizes)));`;

/** In a process of its own, which takes its memory with it. */
async function runSeed(...args) {
  const outfile = await bundle({ stdin: { contents: MAIN, resolveDir: import.meta.dirname } });
  const running = promisify(execFile)(process.execPath, [outfile, JSON.stringify(args)]);
  const abort = () => running.child.kill("SIGKILL");
  process.prependListener("exit", abort);
  try {
    const { stdout, stderr } = await running;
    if (stderr) throw new Error(stderr);
    return stdout;
  } finally {
    process.off("exit", abort);
    rmSync(outfile);
  }
}

/**
 * Fills a site with the function of this name in seeds.ts, and gives its result. `keep` is a folder in which the data
 * is kept for the day's later runs, unless the site has an indexer of its own.
 */
export async function seed(name, site, sizes, keep) {
  if (!keep || site.indexerUrl) return JSON.parse(await runSeed(name, site, sizes));
  const folder = join(keep, [name, START, ...Object.values(sizes)].join("-"));
  const record = `${folder}.json`;
  if (!existsSync(record)) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    writeFileSync(record, await runSeed(name, { folder }, sizes));
  }
  cpSync(folder, site.folder, { recursive: true });
  return JSON.parse(readFileSync(record, "utf8"));
}
