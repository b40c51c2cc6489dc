// Orzo and its peers, each on loopback with its data in a folder that the caller names.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "../../scripts/lib/loopback.mjs";
import { postgresPrograms, startPostgres } from "../../scripts/lib/postgres.mjs";
import { clientOf } from "./client.mjs";
import { until } from "./timing.mjs";

const PROGRAM = join(import.meta.dirname, "..", "..", "bin", "orzo.js");

const succeeds = (program, ...args) => spawnSync(program, args).status === 0;

export async function inScratchFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), "orzo-bench-"));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  process.on("exit", remove);
  try {
    return await work(folder);
  } finally {
    process.off("exit", remove);
    remove();
  }
}

/** Runs `work` with what `starting` resolves to, and then stops that. */
export async function using(starting, work) {
  const server = await starting;
  try {
    return await work(server);
  } finally {
    await server.stop();
  }
}

/** `onAbort` is the signal that it gets if this process ends first. A server with workers must get to stop them. */
function launch(program, args, { stdio = "ignore", onAbort = "SIGTERM" } = {}) {
  const child = spawn(program, args, { stdio });
  const exited = once(child, "exit");
  const abort = () => child.kill(onAbort);
  process.prependListener("exit", abort);
  async function stop() {
    process.off("exit", abort);
    child.kill();
    await exited;
  }
  return { child, exited, stop };
}

async function whenAnswering({ child, stop }, port) {
  const call = clientOf(port);
  await until(() => {
    if (child.exitCode !== null) throw new Error(`${child.spawnfile} ended with status ${child.exitCode}`);
    return call("/").then(
      () => true,
      () => false,
    );
  }, 200);
  return { call, stop };
}

/** The built program. Its defaults hold, but for the `basic` mode, in which the peers run too, and a quiet log. */
export async function startOrzo(folder, { settings, profile } = {}) {
  const changed = Object.entries({ "auth.mode": "basic", "log.level": "warn", ...settings });
  const args = [
    ...(profile ? ["--cpu-prof", `--cpu-prof-dir=${profile}`] : []),
    ...[PROGRAM, "serve", "--port", "0", "--data-dir", folder],
    ...changed.flatMap((pair) => ["--set", pair.join("=")]),
  ];
  const { child, exited, stop } = launch(process.execPath, args, {
    stdio: ["ignore", "pipe", "inherit"],
    onAbort: "SIGKILL",
  });
  const greeting = String((await Promise.race([once(child.stdout, "data"), exited]))[0]);
  const port = /http:\S+:(\d+)/.exec(greeting)?.[1];
  if (!port) throw new Error("Orzo did not start; has it been built?");
  return {
    port,
    pid: child.pid,
    call: clientOf(port),
    /** Of `admin`, at the first start in the `local` mode. */
    password: /Password: (\S+)/.exec(greeting)?.[1],
    cpuSeconds() {
      const [user, system] = readFileSync(`/proc/${child.pid}/stat`, "utf8").split(" ").slice(13, 15);
      return (Number(user) + Number(system)) / 100;
    },
    peakBytes: () => /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1] * 1024,
    stop,
  };
}

/** A PostgreSQL that waits for the disk, and does not outlive this process. */
export async function startDatabase() {
  const { env, stop } = await startPostgres({ durable: true });
  process.on("exit", stop);
  return {
    url: env.ORZO_TEST_POSTGRES_URL,
    stop() {
      process.off("exit", stop);
      stop();
    },
  };
}

export const hasVictoria = () => succeeds("victoria-metrics", "-version");

export async function startVictoria(folder) {
  const port = await freePort();
  const args = [`-httpListenAddr=127.0.0.1:${port}`, `-storageDataPath=${folder}`, "-retentionPeriod=12"];
  return whenAnswering(launch("victoria-metrics", args), port);
}

export const hasGnocchi = () =>
  Boolean(postgresPrograms()) &&
  succeeds("/usr/bin/python3", "-c", "import gnocchi, psycopg2") &&
  succeeds("uwsgi", "--plugin", "python3", "--version");

/** Debian's, with files for storage, a PostgreSQL of its own, and two processes each of the API and metricd. */
export async function startGnocchi(folder) {
  const postgres = await startDatabase();
  const started = [postgres];
  const stop = async () => {
    for (const server of started.toReversed()) await server.stop();
  };
  try {
    const settings = join(folder, "gnocchi.conf");
    const lines = [
      ...["[indexer]", `url = ${postgres.url}`],
      ...["[metricd]", "workers = 2", "metric_processing_delay = 1"],
      ...["[storage]", "driver = file", `file_basepath = ${join(folder, "storage")}`],
    ];
    writeFileSync(settings, lines.join("\n"));
    execFileSync("gnocchi-upgrade", ["--config-file", settings, "--sacks-number", "16"], { stdio: "ignore" });
    started.push(launch("gnocchi-metricd", ["--config-file", settings]));
    const port = await freePort();
    const api = launch("uwsgi", [
      ...["--plugin", "python3", "--http-socket", `127.0.0.1:${port}`, "--master", "--die-on-term"],
      ...["--enable-threads", "--lazy-apps", "--processes", "2", "--threads", "2", "--buffer-size", "32768"],
      ...["--disable-logging", "--add-header", "Connection: close"],
      ...["--wsgi", "gnocchi.rest.wsgi", "--pyargv", `--config-file ${settings}`],
    ]);
    started.push(api);
    return { ...(await whenAnswering(api, port)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
