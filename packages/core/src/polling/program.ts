import { execFile } from "node:child_process";
import { disable } from "./pollster.ts";

const MAX_OUTPUT = 64 * 2 ** 20;
const MAX_COMPLAINT = 300;

export type Environment = Readonly<Record<string, string | undefined>>;

/** The program ran, and exited with an error. The message is the end of what it wrote to stderr. */
export class ProgramFailed extends Error {}

/** Runs a program without a shell, in the C locale, and gives its output. One that is not installed disables the caller. */
export function runProgram(
  program: string,
  args: readonly string[],
  { environment, signal }: { environment: Environment; signal: AbortSignal },
): Promise<string> {
  const env = { ...environment, LC_ALL: "C.UTF-8", LANGUAGE: "" } as unknown as NodeJS.ProcessEnv;
  const output = new Promise<string>((resolve, reject) => {
    const options = { env, signal, maxBuffer: MAX_OUTPUT, killSignal: "SIGKILL" } as const;
    const child = execFile(program, args, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      if (typeof error.code === "string") return reject(signal.aborted ? signal.reason : error);
      const complaint = stderr.trim().replace(/\s+/g, " ").slice(-MAX_COMPLAINT);
      reject(new ProgramFailed(`${program}: ${complaint || `ended with ${error.signal ?? `status ${error.code}`}`}`));
    });
    // So that a prompt for a password ends at once.
    child.stdin?.end();
  });
  return output.catch((error) => {
    if (error?.code === "ENOENT") disable(`${program} is not installed`);
    throw error;
  });
}
