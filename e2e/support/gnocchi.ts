// Runs Debian's Gnocchi, with no policies. It has no metricd: a read with `refresh=true` processes a metric's measures.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { emptyIndexer, scratchFolder } from "./vitest.ts";

const PYTHON = "/usr/bin/python3";

/** Its indexer needs PostgreSQL. */
export const canRunGnocchi =
  Boolean(process.env.ORZO_TEST_POSTGRES_URL) && spawnSync(PYTHON, ["-c", "import gnocchi, psycopg2"]).status === 0;

/** A server that lasts until the end of the current test, in the "basic" mode unless `more` lines of its settings say otherwise. */
export async function gnocchiForTest(more: string[] = []): Promise<{ url: string }> {
  const folder = scratchFolder();
  const settings = join(folder, "gnocchi.conf");
  const lines = [
    ...["[indexer]", `url = ${emptyIndexer("postgresql")}`],
    ...["[oslo_policy]", "policy_file = /usr/lib/python3/dist-packages/gnocchi/rest/policy.yaml"],
    ...["[storage]", "driver = file", `file_basepath = ${join(folder, "storage")}`],
    ...more,
  ];
  writeFileSync(settings, lines.join("\n"));

  const script = join(import.meta.dirname, "gnocchi-api.py");
  // Keystone's middleware ignores --config-file, and finds the settings in the home folder.
  const env = { TZ: "UTC", HOME: folder };
  // Isolated, so that nothing beside the script can stand in for a module.
  const child = spawn(PYTHON, ["-I", script, "--config-file", settings], { env });
  const exited = once(child, "close");
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await exited;
  });
  let log = "";
  child.stderr.setEncoding("utf8").on("data", (text) => {
    log = (log + text).slice(-4000);
  });
  const [printed] = await Promise.race([exited, once(child.stdout, "data")]);
  if (!Buffer.isBuffer(printed)) throw new Error(`Gnocchi did not start:\n${log}`);
  return { url: `http://127.0.0.1:${Number(printed.toString())}` };
}
