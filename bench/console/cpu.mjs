// CPU time from Linux's /proc. Unlike elapsed time, it changes little when the machine is busy.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

const TICK_MILLISECONDS = 10;

function statOf(pid) {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ")
      .map(Number);
    return [{ pid, parent: fields[1], ticks: fields[11] + fields[12] + fields[13] + fields[14] }];
  } catch {
    // It has ended, and now counts towards its parent.
    return [];
  }
}

/** Of these processes and their children, living or not. */
export function cpuMilliseconds(pids) {
  const all = readdirSync("/proc").map(Number).filter(Boolean).flatMap(statOf);
  const theirs = all.filter(({ pid, parent }) => pids.includes(pid) || pids.includes(parent));
  return theirs.reduce((sum, { ticks }) => sum + ticks, 0) * TICK_MILLISECONDS;
}

export const pidOfPostgres = (url) =>
  Number.parseInt(execFileSync("psql", ["-XAt", url, "-c", "SELECT pg_read_file('postmaster.pid')"]), 10);
