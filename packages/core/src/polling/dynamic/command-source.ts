import { spawn } from "node:child_process";
import { setMaxListeners } from "node:events";
import { OrzoError } from "../../base/index.ts";
import type { Dict } from "../../expression/index.ts";
import { textOf } from "../../net/index.ts";
import type { Run } from "./run.ts";
import type { ExtraField } from "./schemas.ts";
import { programOf, scriptOf } from "./shell-text.ts";
import type { Request, Source } from "./source.ts";
import type { Template } from "./template.ts";

const DEFAULT_TIMEOUT_SECONDS = 300;
const MAX_COMPLAINT = 300;
const COULD_NOT_START = [126, 127];

/** At the time limit, at the size limit or on abort, all that the script started is killed. */
function execute(script: string, seconds: number, { signal, context: { maxBytes } }: Run) {
  signal.throwIfAborted();
  return new Promise<{ status: number; output: string; complaint: string }>((resolve, reject) => {
    const child = spawn("/bin/sh", ["-c", script], { detached: true, stdio: ["ignore", "pipe", "pipe"] });
    const chunks: Buffer[] = [];
    let [size, complaint] = [0, ""];
    const release = () => {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
    };
    const fail = (error: unknown) => {
      release();
      reject(error);
      child.stdout?.destroy();
      child.stderr?.destroy();
      try {
        if (child.pid) process.kill(-child.pid, "SIGKILL");
      } catch {
        // They have all ended already.
      }
    };
    const failWith = (why: string) => fail(new OrzoError("unavailable", `The command ${why}`));
    const abort = () => fail(signal.reason);
    const timer = setTimeout(() => failWith(`did not end in ${seconds} s`), seconds * 1000);
    setMaxListeners(0, signal);
    signal.addEventListener("abort", abort);

    child.on("error", (error: NodeJS.ErrnoException) => failWith(`could not start: ${error.code}`));
    child.stdout.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > maxBytes) failWith(`wrote more than ${maxBytes} bytes`);
      else chunks.push(chunk);
    });
    child.stderr.on("data", (chunk: Buffer) => {
      complaint = (complaint + chunk).slice(-MAX_COMPLAINT);
    });
    child.on("close", (status) => {
      release();
      if (status === null) reject(new OrzoError("unavailable", "The command was killed"));
      else resolve({ status, output: textOf({ body: Buffer.concat(chunks) }), complaint });
    });
  });
}

/** As in Ceilometer, output that parses counts whatever the exit status, and as text it includes standard error. */
export function compileCommandSource(definition: ExtraField, command: Template): Source {
  const { host_command: written = "", timeout = DEFAULT_TIMEOUT_SECONDS } = definition;
  const isText = definition.response_handlers?.includes("text");
  // Arguments, and variables set before the program, may be secrets.
  const origin = programOf(written.replace(/^f(?=['"])/, "")).replace(/=.*/s, "=…");

  const requestOf = (run: Run, script: string): Request => ({
    key: `${isText} ${script}`,
    async send() {
      const { status, output, complaint } = await execute(isText ? `exec 2>&1; ${script}` : script, timeout, run);
      const text = output.replace(/\r\n?/g, "\n").replace(/\n$/, "");
      const said = (isText ? text.slice(-MAX_COMPLAINT) : complaint).trim();
      const excuse = status === 0 ? undefined : `The command ended with status ${status}${said && `: ${said}`}`;
      return { origin, status, text, excuse, failure: COULD_NOT_START.includes(status) ? excuse : undefined };
    },
    follow: (_link, attribute, found) =>
      requestOf(run, scriptOf(attribute.operate, found, `${written} ${attribute.source}`)),
  });

  return async (run, { scope = {} }) => [
    requestOf(run, typeof command === "string" ? command : scriptOf((data) => command(data as Dict), scope, written)),
  ];
}
