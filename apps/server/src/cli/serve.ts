import { Command } from "commander";
import { destination, pino } from "pino";
import type { Settings } from "../config/schema.ts";
import { DEMO_FOLDER } from "../demo/folder.ts";
import { type RunningNode, startNode } from "../node/node.ts";
import { invocationOf } from "./invocation.ts";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";

function openLog(level: string) {
  // The log may be on the disk that is full, which must not end the server.
  const stderr = destination({ dest: 2, sync: true, maxLength: 1 << 20 }).on("error", () => {});
  return pino(
    { level, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (name) => ({ level: name }) } },
    stderr,
  );
}

/** Repeats are ignored: under npm, one Ctrl-C arrives both from the terminal and from npm. */
function stopSignal(): Promise<string> {
  return new Promise((resolve) => {
    process.on("SIGTERM", resolve).on("SIGINT", resolve);
  });
}

function signInAdvice({ url, firstAdmin }: RunningNode, settings: Settings, options: SettingOptions): string[] {
  if (!url) return [];
  if (settings["auth.mode"] === "basic") return ["Any name signs in, with no password; admin is the administrator."];
  if (settings["auth.mode"] === "keystone") return ["Sign in with your Keystone name, password and project."];
  if (settings["auth.mode"] === "remoteuser") return [`The proxy names each user in ${settings["auth.user_header"]}.`];
  const reset = invocationOf("user reset-password admin", options);
  if (!firstAdmin) return [`Sign in as admin. For a new password, run: ${reset}`];
  return [
    "Sign in with:",
    `  Name:     ${firstAdmin.name}`,
    `  Password: ${firstAdmin.password}`,
    `It is shown only this once. For a new one, run: ${reset}`,
  ];
}

function demoAdvice({ demoUsers }: RunningNode): string[] {
  return [
    "",
    "This is a demo: its projects, VMs and volumes are SIMULATED. Delete its data folder to start it anew.",
    ...demoUsers.map(
      ({ name, project, password }) =>
        `  To see only the project ${project}, sign in as ${name}${password ? ` with ${password}` : ""}`,
    ),
  ];
}

/** A folder that the settings file or a variable names is the real site's, so the demo heeds only the command line. */
function inDemoFolder(options: SettingOptions): SettingOptions {
  const named = options.dataDir !== undefined || options.set?.some((pair) => /^\s*data_dir\s*=/i.test(pair));
  return named ? options : { ...options, dataDir: DEMO_FOLDER };
}

async function serve({ demo, ...given }: SettingOptions & { demo?: boolean }): Promise<void> {
  const options = demo ? inDemoFolder(given) : given;
  const settings = settingsFrom(options);
  const log = openLog(settings["log.level"]);
  const stopAsked = stopSignal();
  const node = await startNode(settings, log, { demo });

  // To the terminal and never the log, which is often shipped elsewhere.
  const portless = settings["agent.url"] ? "as a remote agent" : `with the roles ${settings.roles.join(", ")}`;
  const where = node.url ? `at ${node.url}` : portless;
  const lines = [`Orzo is running ${where}`, `Its data is in ${node.dataFolder}`];
  console.log([...lines, ...signInAdvice(node, settings, options), ...(demo ? demoAdvice(node) : [])].join("\n"));

  // Signal handlers don't keep a process alive, and a node with no port may have nothing else that does.
  const alive = setInterval(() => {}, 2 ** 30);
  log.info({ signal: await stopAsked }, "Stopping: finishing what was accepted");
  await node.stop();
  clearInterval(alive);
}

export const serveCommand = withSettingOptions(
  new Command("serve")
    .description("run Orzo: the APIs and the console, collecting, storing and alarms")
    .option("--port <port>", "the port to listen on (default: 8041)")
    .option("--host <address>", "the address to listen on (default: 127.0.0.1)")
    .option("--roles <list>", "run only some of api,metricd,polling,notifications,collector,alarms")
    .option("--demo", `serve a simulated cloud, from a data folder of its own (default: ${DEMO_FOLDER})`),
).action(serve);
