// A throw-away RabbitMQ, with its own epmd. Every port of both is on loopback.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { daemon, eventually, freePort } from "./loopback.mjs";

/** Not the one on the PATH, which changes to the system's user and folders. */
const SERVER = "/usr/lib/rabbitmq/bin/rabbitmq-server";

export const hasRabbitmq = () => existsSync(SERVER);

/** One scheduler of each kind, none of which spins while it waits. */
const FRUGAL = "+S 1:1 +SDcpu 1:1 +SDio 2 +sbwt none +sbwtdcpu none +sbwtdio none +P 65536 +Q 4096";
const LOOPBACK_ONLY = "-start_epmd false -kernel inet_dist_use_interface {127,0,0,1}";

async function knock(port) {
  const socket = connect(port, "127.0.0.1");
  await once(socket, "connect").finally(() => socket.destroy());
}

/**
 * `url` is oslo.messaging's form, `amqpUrl` amqplib's. `kill` is a crash and `shutDown` a clean stop; after either, `start`
 * brings it back with its port and data. `stop` ends it for good. With `tls`, the paths `{ cert, key }`, it also serves `tlsUrl`.
 */
export async function startRabbitmq({ tls } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "orzo-rabbitmq-"));
  const ports = new Set();
  while (ports.size < 4) ports.add(await freePort());
  const [port, tlsPort, epmdPort, distributionPort] = ports;
  const password = randomUUID();
  const settings = {
    "listeners.tcp.1": `127.0.0.1:${port}`,
    default_user: "orzo",
    default_pass: password,
    ...(tls && {
      "listeners.ssl.1": `127.0.0.1:${tlsPort}`,
      "ssl_options.certfile": tls.cert,
      "ssl_options.keyfile": tls.key,
    }),
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name} = ${value}\n`);
  writeFileSync(join(folder, "rabbitmq.conf"), lines.join(""));
  const env = {
    PATH: process.env.PATH,
    LANG: "C.UTF-8",
    HOME: folder,
    ERL_EPMD_ADDRESS: "127.0.0.1",
    ERL_EPMD_PORT: `${epmdPort}`,
    RABBITMQ_NODENAME: "orzo@localhost",
    RABBITMQ_DIST_PORT: `${distributionPort}`,
    RABBITMQ_CONF_ENV_FILE: join(folder, "no-environment"),
    RABBITMQ_CONFIG_FILE: join(folder, "rabbitmq.conf"),
    RABBITMQ_ADVANCED_CONFIG_FILE: join(folder, "advanced.config"),
    RABBITMQ_ENABLED_PLUGINS_FILE: join(folder, "plugins"),
    RABBITMQ_MNESIA_BASE: join(folder, "data"),
    RABBITMQ_LOG_BASE: join(folder, "log"),
    RABBITMQ_SERVER_ERL_ARGS: `${FRUGAL} ${LOOPBACK_ONLY}`,
    // Makes the script become the server, so that signals reach it.
    RUNNING_UNDER_SYSTEMD: "true",
  };

  const killEpmd = daemon("epmd", ["-address", "127.0.0.1", "-port", `${epmdPort}`]);
  let end = async () => {};
  const start = async () => {
    const server = spawn(SERVER, [], { env, cwd: folder, stdio: "ignore" });
    const exited = once(server, "exit");
    const kill = () => server.kill("SIGKILL");
    process.on("exit", kill);
    end = async (signal) => {
      server.kill(signal);
      await exited;
      process.off("exit", kill);
    };
    await eventually(() => server.exitCode !== null || knock(tls ? tlsPort : port), 300);
    if (server.exitCode !== null) throw new Error(`RabbitMQ ended with status ${server.exitCode}`);
  };
  const shutDown = () => end("SIGTERM");
  const stop = async () => {
    await end("SIGKILL");
    await killEpmd();
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  };
  try {
    await eventually(() => knock(epmdPort));
    await start();
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    port,
    url: `rabbit://orzo:${password}@127.0.0.1:${port}/`,
    amqpUrl: `amqp://orzo:${password}@127.0.0.1:${port}`,
    tlsUrl: `rabbit://orzo:${password}@127.0.0.1:${tlsPort}/?ssl=true`,
    kill: () => end("SIGKILL"),
    shutDown,
    start,
    restart: () => shutDown().then(start),
    stop,
  };
}
