// A throw-away Redis on loopback, as durable as Orzo asks for.
import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { daemon, eventually, freePort } from "./loopback.mjs";

export async function startRedis({ port: wanted, requirepass = randomUUID() } = {}) {
  const dir = mkdtempSync(join(tmpdir(), "orzo-redis-"));
  const port = wanted ?? (await freePort());
  const options = { bind: "127.0.0.1", port, dir, requirepass, appendonly: "yes", appendfsync: "always" };
  const kill = daemon(
    "redis-server",
    Object.entries(options).flatMap(([name, value]) => [`--${name}`, `${value}`]),
  );
  const command = (...words) =>
    execFileSync("redis-cli", ["-e", "-p", `${port}`, ...words], {
      env: { ...process.env, REDISCLI_AUTH: requirepass },
      stdio: "pipe",
    });
  await eventually(() => command("ping"));
  return {
    url: `redis://:${requirepass}@127.0.0.1:${port}`,
    command,
    async stop() {
      await kill();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
