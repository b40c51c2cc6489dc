import { spawn } from "node:child_process";
import { once } from "node:events";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

const TOOL_ENVIRONMENT = {
  NEXT_TELEMETRY_DISABLED: "1",
  TURBO_TELEMETRY_DISABLED: "1",
  CHECKPOINT_DISABLE: "1",
};

/** A failure whose message says all there is to say. */
export class ScriptError extends Error {}

/** Runs a tool with telemetry off, and resolves to whether it succeeded. SIGINT and SIGTERM reach it, and then throw. */
export async function run(command, args, { env, cwd = ROOT } = {}) {
  const PATH = [join(ROOT, "node_modules", ".bin"), env?.PATH ?? process.env.PATH].join(delimiter);
  const child = spawn(command, args, {
    cwd,
    env: { ...process.env, ...TOOL_ENVIRONMENT, ...env, PATH },
    stdio: ["ignore", "inherit", "inherit"],
  });
  let interruption;
  const pass = (signal) => {
    interruption = signal;
    child.kill(signal);
  };
  process.on("SIGINT", pass).on("SIGTERM", pass);
  try {
    const [code] = await once(child, "exit");
    if (interruption) throw new ScriptError(`Stopped by ${interruption}`);
    return code === 0;
  } finally {
    process.off("SIGINT", pass).off("SIGTERM", pass);
  }
}

export async function mustRun(command, args, options) {
  if (!(await run(command, args, options))) throw new ScriptError(`Failed: ${command} ${args.join(" ")}`);
}

/** Runs a script's body, and ends the process without a stack if it throws a ScriptError. */
export async function script(body) {
  try {
    await body();
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    console.error(error.message);
    process.exit(1);
  }
}
