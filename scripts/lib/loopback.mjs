import { spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

/** Below the ports that the kernel hands out, so that no `listen(0)` takes it while its server starts or restarts. */
export async function freePort() {
  for (;;) {
    const port = randomInt(11_000, 32_768);
    const server = createServer().listen(port, "127.0.0.1");
    try {
      await once(server, "listening");
    } catch (error) {
      if (error.code === "EADDRINUSE") continue;
      throw error;
    }
    await once(server.close(), "close");
    return port;
  }
}

/** Tries `attempt` until it no longer throws. */
export async function eventually(attempt, seconds = 120) {
  for (const deadline = Date.now() + seconds * 1000; ; await sleep(200)) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** Runs a server in the foreground. Returns what kills it. */
export function daemon(program, args) {
  const child = spawn(program, args, { stdio: "ignore" });
  const exited = once(child, "exit");
  const kill = () => child.kill("SIGKILL");
  process.on("exit", kill);
  return async () => {
    process.off("exit", kill);
    kill();
    await exited;
  };
}
