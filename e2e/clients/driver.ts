import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

const PYTHON = "/usr/bin/python3";

export const hasPythonPackage = (name) => spawnSync(PYTHON, ["-c", `import ${name}`]).status === 0;

/**
 * Runs a driver of this folder with `config` as its service's configuration file, until the test ends, or
 * whatever else `atEnd` waits for. Returns a way to call its commands.
 * A call fails if the library raises or logs an error.
 */
export function startDriver(script, config, atEnd = onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), "orzo-driver-"));
  const configFile = join(folder, "service.conf");
  writeFileSync(configFile, config);
  const child = spawn(PYTHON, ["-B", join(import.meta.dirname, script), configFile], { env: { HOME: folder } });
  const closed = once(child, "close");
  atEnd(async () => {
    child.kill("SIGKILL");
    await closed;
    rmSync(folder, { recursive: true, force: true });
  });
  let stderr = "";
  child.stderr.on("data", (text) => {
    stderr += text;
  });
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();

  return async (command, input = {}) => {
    child.stdin.write(`${JSON.stringify({ command, input })}\n`);
    const { done, value } = await replies.next();
    if (done) throw new Error(`${script} ended during ${command}:\n${await closed.then(() => stderr)}`);
    const { result, errors } = JSON.parse(value);
    if (errors.length > 0) throw new Error(`${script} logged errors during ${command}:\n${errors.join("\n")}`);
    return result;
  };
}
