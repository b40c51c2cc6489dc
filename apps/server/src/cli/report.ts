import { counted } from "@orzo/core";
import type { CopyResult, OnProgress } from "@orzo/core/maintenance";

const TERMINAL_EVERY_MS = 200;
const LOG_EVERY_MS = 10_000;

export function describeBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 4);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

/** Names come from users, and must not be able to steer the terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, "\ufffd");

/** Shows progress on standard error while `work` runs: one changing line on a terminal, else a line now and then. */
export async function withProgress<Result>(work: (onProgress: OnProgress) => Promise<Result>): Promise<Result> {
  const { stderr } = process;
  let shownAt = performance.now();
  try {
    return await work(({ stage, done, total }) => {
      if (performance.now() - shownAt < (stderr.isTTY ? TERMINAL_EVERY_MS : LOG_EVERY_MS)) return;
      shownAt = performance.now();
      const line = `${stage}: ${done.toLocaleString("en")}${total === null ? "" : ` of ${total.toLocaleString("en")}`}`;
      stderr.write(stderr.isTTY ? `\r\x1b[K${line}` : `${line}\n`);
    });
  } finally {
    if (stderr.isTTY) stderr.write("\r\x1b[K");
  }
}

/** Also fails the command if an object could not be copied whole. */
export function reportCopy({ copied, bytes, skipped, damaged }: CopyResult): void {
  const there = skipped > 0 ? `; ${skipped.toLocaleString("en")} more were there already` : "";
  console.log(`Copied ${counted(copied, "object")}, ${describeBytes(bytes)}${there}.`);
  for (const name of damaged) console.log(`${name} is missing or damaged at the source.`);
  if (damaged.length > 0) process.exitCode = 1;
}
