import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, rmSync, statSync, truncateSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { scratchFolder } from "./vitest.ts";

export const canMakeSmallDisks = spawnSync("unshare", ["-Urm", "mount", "-t", "tmpfs", "tmpfs", tmpdir()]).status === 0;

/** A real file system of a few megabytes. It is mounted in namespaces of its own, so it can't outlive the test. */
export async function smallDisk(megabytes) {
  const path = scratchFolder();
  const script = `mount -t tmpfs -o size=${megabytes}m tmpfs "$0" && echo mounted && exec cat`;
  const holder = spawn("unshare", ["-Urm", "sh", "-c", script, path], { stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => holder.kill());
  await once(holder.stdout, "data");
  const ballast = join(`/proc/${holder.pid}/root`, path, "ballast");

  return {
    path,
    /** Runs a program where it can see the disk. */
    under: ["nsenter", `--target=${holder.pid}`, "--user", "--mount", "--preserve-credentials"],
    fill({ leaving = 0 } = {}) {
      try {
        appendFileSync(ballast, Buffer.alloc((megabytes + 1) << 20));
      } catch (error) {
        if (error.code !== "ENOSPC") throw error;
      }
      truncateSync(ballast, statSync(ballast).size - leaving);
    },
    free: () => rmSync(ballast),
  };
}
