// Runs the built program. It knows no test runner, so vitest and Playwright both use it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const PROGRAM = fileURLToPath(new URL("../../bin/orzo.js", import.meta.url));
const START_LIMIT_MS = 60_000;

export interface RunOptions {
  env?: Record<string, string>;
  cwd?: string;
  /** A command that runs the program in its own process, such as `nsenter`. */
  under?: string[];
}

export interface StartOptions extends RunOptions {
  /** Each is passed as `--set key=value`. */
  settings?: Record<string, string | number | boolean>;
  /** Without one, a temporary folder is made, which `dispose` removes. */
  dataDir?: string;
  args?: string[];
  /** The administrator's, for a data folder that has been started before. */
  password?: string;
  /** Gets each piece that it logs, from the start. */
  onLog?: (text: string) => void;
}

function launch(args: string[], { env, cwd = import.meta.dirname, under = [] }: RunOptions) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("ORZO_"));
  const [command, ...words] = [...under, process.execPath, PROGRAM, ...args];
  const child = spawn(command, words, { cwd, env: { ...Object.fromEntries(inherited), ...env } });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  const exited = once(child, "close").then(([code]) => ({ code: code as number | null, ...output }));
  return { child, output, exited };
}

/** Runs a command to its end. One that is still running after the start limit is killed. */
export function runOrzo(args: string[], options: RunOptions = {}) {
  const { child, exited } = launch(args, options);
  const limit = setTimeout(() => child.kill("SIGKILL"), START_LIMIT_MS);
  return exited.finally(() => clearTimeout(limit));
}

export const passwordIn = (output: string) => /Password: (\S+)/.exec(output)?.[1];

export const basicAuth = (name: string, password = "") =>
  `Basic ${Buffer.from(`${name}:${password}`).toString("base64")}`;

/** Starts `orzo serve` on a free port, and resolves once it is running. Call `dispose` when the test is over. */
export async function startOrzo(options: StartOptions = {}) {
  const dataDir = options.dataDir ?? mkdtempSync(join(tmpdir(), "orzo-e2e-"));
  const settings = Object.entries(options.settings ?? {}).flatMap(([key, value]) => ["--set", `${key}=${value}`]);
  const args = ["serve", "--port", "0", "--data-dir", dataDir, ...settings, ...(options.args ?? [])];
  const { child, output, exited } = launch(args, options);
  if (options.onLog) child.stderr.on("data", options.onLog);

  const stop = (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    return exited;
  };
  const dispose = async () => {
    await stop("SIGKILL");
    if (!options.dataDir) rmSync(dataDir, { recursive: true, force: true });
  };

  const limit = setTimeout(() => stop("SIGKILL"), START_LIMIT_MS);
  await Promise.race([exited, once(child.stdout, "data")]);
  clearTimeout(limit);
  if (!output.stdout.startsWith("Orzo is running")) {
    await dispose();
    throw new Error(`Orzo did not start:\n${output.stdout}${output.stderr}`);
  }
  const url = /https?:\S+/.exec(output.stdout)?.[0] ?? "";
  const password = passwordIn(output.stdout) ?? options.password ?? "";

  return {
    url,
    dataDir,
    pid: child.pid,
    /** Of the user `admin`. */
    password,
    /** What it has printed so far. */
    output,
    /** Signals it, and leaves it to run. */
    signal: (name: NodeJS.Signals) => child.kill(name),
    /** Signals it, and resolves to its exit code and output. */
    stop,
    /** Calls `listener` with each piece that it logs from now on. Returns what stops that. */
    onLog(listener: (text: string) => void) {
      child.stderr.on("data", listener);
      return () => child.stderr.off("data", listener);
    },
    kill: () => stop("SIGKILL"),
    dispose,
    /** A request as the administrator; `body` is sent as JSON. The reply's body is parsed if it is JSON. */
    async request(method: string, path: string, body?: unknown) {
      const json = body === undefined ? {} : { "content-type": "application/json" };
      const reply = await fetch(url + path, {
        method,
        headers: { authorization: basicAuth("admin", password), accept: "application/json", ...json },
        body: JSON.stringify(body),
      });
      const text = await reply.text();
      const isJson = text !== "" && reply.headers.get("content-type")?.includes("json");
      return { status: reply.status, headers: reply.headers, body: isJson ? JSON.parse(text) : text };
    },
  };
}

export type Orzo = Awaited<ReturnType<typeof startOrzo>>;
